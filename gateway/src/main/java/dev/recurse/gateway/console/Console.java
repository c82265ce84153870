package dev.recurse.gateway.console;

import java.io.IOException;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.support.PropertiesLoaderUtils;
import org.springframework.http.MediaType;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.header.writers.ReferrerPolicyHeaderWriter.ReferrerPolicy;
import org.springframework.web.servlet.config.annotation.ResourceHandlerRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;

/** Serves the web console's files. They hold no data and need no key: the page calls the API with the user's. */
@Configuration(proxyBeanMethods = false)
class Console implements WebMvcConfigurer {
    /** With no Trusted Types policy allowed, the browser refuses to turn any string into markup or script. */
    private static final String POLICY = String.join(
            "; ",
            "default-src 'none'",
            "script-src 'self'",
            "style-src 'self'",
            "img-src 'self'",
            "connect-src 'self'",
            "base-uri 'none'",
            "form-action 'none'",
            "frame-ancestors 'none'",
            "require-trusted-types-for 'script'",
            "trusted-types 'none'");

    private final String chartsVersion;

    Console() throws IOException {
        chartsVersion = PropertiesLoaderUtils.loadProperties(
                        new ClassPathResource("META-INF/maven/org.webjars.npm/uplot/pom.properties"))
                .getProperty("version", "");
    }

    @Override
    public void addResourceHandlers(ResourceHandlerRegistry files) {
        files.addResourceHandler("/console/uplot/**")
                .addResourceLocations("classpath:/META-INF/resources/webjars/uplot/" + chartsVersion + "/dist/");
        files.addResourceHandler("/console/**").addResourceLocations("classpath:/console/");
    }

    @Bean
    RouterFunction<ServerResponse> frontPage() throws IOException {
        byte[] page = new ClassPathResource("console/index.html").getContentAsByteArray();
        return RouterFunctions.route()
                .GET("/", request -> html(page))
                .HEAD("/", request -> html(page))
                .build();
    }

    private static ServerResponse html(byte[] page) {
        return ServerResponse.ok().contentType(MediaType.TEXT_HTML).body(page);
    }

    /** Spring Security's other headers forbid caching, so an upgrade never mixes old modules with new. */
    @Bean
    @Order(0)
    SecurityFilterChain consoleFiles(HttpSecurity http) {
        return http.securityMatcher("/", "/console/**")
                .csrf(AbstractHttpConfigurer::disable)
                .sessionManagement(sessions -> sessions.sessionCreationPolicy(SessionCreationPolicy.STATELESS))
                .headers(headers -> headers.contentSecurityPolicy(csp -> csp.policyDirectives(POLICY))
                        .referrerPolicy(referrer -> referrer.policy(ReferrerPolicy.NO_REFERRER)))
                .authorizeHttpRequests(routes -> routes.anyRequest().permitAll())
                .build();
    }
}
