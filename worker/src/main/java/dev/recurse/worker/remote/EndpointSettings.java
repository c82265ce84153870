package dev.recurse.worker.remote;

import dev.recurse.core.request.Checks;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** Settings under {@code recurse.endpoints.NAME}. A request can name an endpoint, but never give its URL. */
@ConfigurationProperties("recurse")
public record EndpointSettings(@DefaultValue Map<String, Endpoint> endpoints) {

    /**
     * An OpenAI-compatible server.
     *
     * @param url up to and including its version, such as {@code https://llm.example.com/v1}
     * @param concurrency the most requests that one worker has open there
     * @param timeout for one try, from connecting to the last byte
     * @param maxRetryAfter the longest {@code Retry-After} that is waited out
     * @param maxTokensField {@code max_completion_tokens} for a server that refuses the older name
     */
    public record Endpoint(
            URI url,
            String model,
            @Nullable String apiKey,
            @DefaultValue("8") int concurrency,
            @DefaultValue("5m") Duration timeout,
            @DefaultValue("1s") Duration firstRetryAfter,
            @DefaultValue("2m") Duration maxRetryAfter,
            @DefaultValue("max_tokens") String maxTokensField) {

        public Endpoint {
            Checks.present("url", url);
            Checks.present("model", model);
            Checks.between("concurrency", concurrency, 1, 1024);
        }

        @Override
        public String toString() {
            return model + " at " + url.getHost();
        }
    }
}
