package dev.recurse.gateway.http;

import dev.recurse.core.request.InvalidRequestException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.core.MethodParameter;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.util.UriComponentsBuilder;

/** Refuses a query parameter that the route does not read, so that {@code ?dryRun=true} never starts a run. */
final class KnownParameters implements HandlerInterceptor {
    @Override
    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
        if (handler instanceof HandlerMethod route && request.getQueryString() != null) {
            List<String> known = Stream.of(route.getMethodParameters())
                    .flatMap(KnownParameters::names)
                    .toList();
            for (String name : UriComponentsBuilder.newInstance()
                    .query(request.getQueryString())
                    .build()
                    .getQueryParams()
                    .keySet()) {
                if (!known.contains(name)) {
                    throw new InvalidRequestException(
                            name,
                            "%s is not a query parameter of this route, which takes %s"
                                    .formatted(
                                            ApiException.quote(name),
                                            known.isEmpty() ? "none" : String.join(", ", known)));
                }
            }
        }
        return true;
    }

    private static Stream<String> names(MethodParameter parameter) {
        if (parameter.getParameterType() == PageRequest.class) {
            return Stream.of("cursor", "limit");
        }
        RequestParam annotation = parameter.getParameterAnnotation(RequestParam.class);
        if (annotation == null) {
            return Stream.empty();
        }
        return Stream.of(annotation.name().isEmpty() ? parameter.getParameter().getName() : annotation.name());
    }
}
