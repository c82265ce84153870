package dev.recurse.worker.vllm;

import static java.util.Objects.requireNonNullElse;

import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.platform.json.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.retry.RetryException;
import org.springframework.core.retry.RetryPolicy;
import org.springframework.core.retry.RetryTemplate;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;

/** The routes of one vLLM server. It follows no redirect, so the key goes to no other host. */
final class VllmClient {

    private static final Logger LOG = LoggerFactory.getLogger(VllmClient.class);
    private static final int QUOTED_CHARACTERS = 400;
    private static final Duration UNLOAD_TIMEOUT = Duration.ofSeconds(10);

    /** Throws an {@link IOException} for what may pass if it is tried again. */
    private interface Reader<T> {
        T read(HttpResponse<String> response) throws IOException;
    }

    private final VllmSettings settings;
    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .connectTimeout(Duration.ofSeconds(10))
            .build();
    private final RetryTemplate retries;

    VllmClient(VllmSettings settings) {
        this.settings = settings;
        this.retries = new RetryTemplate(RetryPolicy.builder()
                .predicate(e -> e instanceof HttpTimeoutException
                        ? e instanceof HttpConnectTimeoutException
                        : e instanceof IOException)
                .maxRetries(settings.retries())
                .delay(Duration.ofMillis(100))
                .multiplier(2)
                .maxDelay(Duration.ofSeconds(30))
                .build());
    }

    /** Refuses a server that lacks the model, or has less room than runs were planned for. */
    void checkServes(String model) {
        JsonNode listed = call(request("models").GET(), this::json).path("data");
        JsonNode card = listed.valueStream()
                .filter(each -> each.path("id").asString("").equals(model))
                .findFirst()
                .orElseThrow(() -> new ModelException("vLLM does not serve %s. It has %s."
                        .formatted(
                                model,
                                listed.valueStream()
                                        .filter(each -> !each.hasNonNull("parent"))
                                        .map(each -> each.path("id").asString(""))
                                        .toList())));
        int context = card.path("max_model_len").asInt(0);
        if (context < settings.context()) {
            throw new ModelException("vLLM has a --max-model-len of %d, and recurse.vllm.context is %d"
                    .formatted(context, settings.context()));
        }
    }

    /** A name stands for one set of weights, so it is as good if another worker has loaded it. */
    void load(String name, Path folder) {
        call(post("load_lora_adapter", Map.of("lora_name", name, "lora_path", folder.toString())), response -> {
            int status = response.statusCode();
            if (status == 200 || (status == 400 && response.body().contains("already been loaded"))) {
                return status;
            }
            if (status > 500) {
                throw new IOException(quote(response));
            }
            throw new ModelException(("vLLM did not load the adapter: %s. It needs --enable-lora, a --max-lora-rank "
                            + "of at least the adapter's, VLLM_ALLOW_RUNTIME_LORA_UPDATING=1, and to see %s.")
                    .formatted(quote(response), folder.getParent()));
        });
    }

    /** Tries once. A server that is down has forgotten the name anyway. */
    void unload(String name) {
        try {
            http.send(
                    post("unload_lora_adapter", Map.of("lora_name", name))
                            .timeout(UNLOAD_TIMEOUT)
                            .build(),
                    HttpResponse.BodyHandlers.discarding());
        } catch (IOException e) {
            LOG.warn("Could not unload {} from vLLM: {}", name, e.toString());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Returns the one choice of a completion that the named model has finished. */
    JsonNode complete(String model, Map<String, Object> fields) {
        Map<String, Object> body = new HashMap<>(fields);
        body.put("model", model);
        return call(post("completions", body), response -> {
            if (response.statusCode() == 404) {
                throw new LostAdapterException(quote(response), false);
            }
            JsonNode answer = json(response);
            String used = answer.path("model").asString("");
            if (!used.equals(model)) {
                throw new LostAdapterException("it answered for %s with %s".formatted(model, used), true);
            }
            JsonNode choice = answer.at("/choices/0");
            String reason = choice.path("finish_reason").asString("");
            if (!reason.equals("stop") && !reason.equals("length")) {
                throw new IOException("it ended a reply with the reason '" + reason + "'");
            }
            return choice;
        });
    }

    private HttpRequest.Builder post(String route, Object body) {
        return request(route)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofByteArray(Json.bytes(body)));
    }

    private HttpRequest.Builder request(String route) {
        URI url = settings.url();
        if (url == null) {
            throw new ModelException("This worker has recurse.vllm.models, and no recurse.vllm.url");
        }
        HttpRequest.Builder request = HttpRequest.newBuilder(
                        URI.create(url.toString().replaceFirst("(/v1)?/*$", "/v1/" + route)))
                .timeout(settings.timeout());
        Optional.ofNullable(settings.apiKey()).ifPresent(key -> request.header("Authorization", "Bearer " + key));
        return request;
    }

    private <T> T call(HttpRequest.Builder request, Reader<T> reader) {
        try {
            return retries.execute(() -> reader.read(http.send(request.build(), HttpResponse.BodyHandlers.ofString())));
        } catch (RetryException e) {
            Throwable cause = e.getCause();
            if (cause instanceof InterruptedException || Thread.currentThread().isInterrupted()) {
                Thread.currentThread().interrupt();
                throw new CancellationException("interrupted");
            }
            if (cause instanceof IOException outage) {
                throw new UncheckedIOException(
                        "vLLM failed (recurse.vllm.url): " + requireNonNullElse(outage.getMessage(), outage), outage);
            }
            throw cause instanceof RuntimeException refusal ? refusal : new IllegalStateException(e);
        }
    }

    private JsonNode json(HttpResponse<String> response) throws IOException {
        int status = response.statusCode();
        if (status == 408 || status == 429 || (status >= 500 && status != 501)) {
            throw new IOException(quote(response));
        }
        if (status != 200) {
            throw new ModelException("vLLM refused a request: " + quote(response));
        }
        try {
            return Json.read(response.body(), JsonNode.class);
        } catch (JacksonException e) {
            throw new ModelException("recurse.vllm.url is no vLLM server: " + quote(response), e);
        }
    }

    private String quote(HttpResponse<String> response) {
        String key = requireNonNullElse(settings.apiKey(), "");
        String body = key.isEmpty() ? response.body() : response.body().replace(key, "[key]");
        return "it answered " + response.statusCode() + " "
                + body.substring(0, Math.min(body.length(), QUOTED_CHARACTERS));
    }
}
