package dev.recurse.platform.internal;

import static java.util.Objects.requireNonNullElse;

import dev.recurse.core.request.InvalidRequestException;
import dev.recurse.platform.http.HangUps;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

/** Import this to serve {@link InternalRoutes}: it demands the token, and turns a bad request into a refusal. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(InternalSettings.class)
@Import(HangUps.class)
public class InternalServerConfiguration implements WebMvcConfigurer {
    private final byte[] expected;

    InternalServerConfiguration(InternalSettings settings) {
        expected = settings.authorization().getBytes(StandardCharsets.UTF_8);
    }

    @Override
    public void addInterceptors(InterceptorRegistry registry) {
        registry.addInterceptor(new HandlerInterceptor() {
                    @Override
                    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
                        String given = requireNonNullElse(request.getHeader(HttpHeaders.AUTHORIZATION), "");
                        boolean allowed = MessageDigest.isEqual(expected, given.getBytes(StandardCharsets.UTF_8));
                        if (!allowed) {
                            response.setStatus(HttpServletResponse.SC_UNAUTHORIZED);
                        }
                        return allowed;
                    }
                })
                .addPathPatterns("/internal/**");
    }

    @RestControllerAdvice
    static class Refusals {
        @ExceptionHandler(HangUps.HungUpException.class)
        @ResponseStatus(HttpStatus.REQUEST_TIMEOUT)
        void nobodyListens() {}

        @ExceptionHandler
        @ResponseStatus(HttpStatus.UNPROCESSABLE_CONTENT)
        InternalRoutes.Refusal refuse(InvalidRequestException e) {
            return new InternalRoutes.Refusal(e.field(), String.valueOf(e.getMessage()));
        }
    }
}
