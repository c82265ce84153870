package dev.recurse.worker;

import static java.util.Objects.requireNonNullElse;

import com.sun.net.httpserver.HttpServer;
import dev.recurse.core.weights.WeightVersion;
import dev.recurse.platform.json.Json;
import dev.recurse.worker.remote.EndpointSettings;
import dev.recurse.worker.remote.Endpoints;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import tools.jackson.databind.JsonNode;

/** An OpenAI-compatible server on loopback that gives queued answers. */
public final class FakeEndpoint implements AutoCloseable {
    public static final String KEY = "secret-key";

    public final List<JsonNode> requests = new CopyOnWriteArrayList<>();

    /** The header of every answer; null for none. */
    public volatile String retryAfter;
    /** Whether it sends an answer's headers and never its body. */
    public volatile boolean stalls;

    private final BlockingQueue<Map.Entry<Integer, String>> answers = new LinkedBlockingQueue<>();
    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);

    public FakeEndpoint() throws IOException {
        server.createContext("/v1/chat/completions", exchange -> {
            requests.add(Json.read(exchange.getRequestBody().readAllBytes(), JsonNode.class));
            boolean known =
                    ("Bearer " + KEY).equals(exchange.getRequestHeaders().getFirst("Authorization"));
            Map.Entry<Integer, String> answer =
                    known ? requireNonNullElse(answers.poll(), Map.entry(503, "down")) : Map.entry(401, "{}");
            if (retryAfter != null) {
                exchange.getResponseHeaders().set("Retry-After", retryAfter);
            }
            exchange.sendResponseHeaders(answer.getKey(), 0);
            if (stalls) {
                exchange.getResponseBody().flush();
                return;
            }
            exchange.getResponseBody().write(answer.getValue().getBytes(StandardCharsets.UTF_8));
            exchange.close();
        });
        server.start();
    }

    public void answer(int status, String body) {
        answers.add(Map.entry(status, body));
    }

    public void reply(String text, String finishReason) {
        answer(200, """
                {"choices": [{"message": {"content": %s}, "finish_reason": "%s"}], "usage": {"prompt_tokens": 11, "completion_tokens": 7}}""".formatted(Json.text(text), finishReason));
    }

    public Endpoints endpoints() {
        return endpoints(Duration.ofSeconds(30));
    }

    public Endpoints endpoints(Duration timeout) {
        URI url = URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/v1/");
        return new Endpoints(new EndpointSettings(Map.of(
                "big",
                new EndpointSettings.Endpoint(
                        url, "big-1", KEY, 1, timeout, Duration.ofMillis(1), Duration.ofSeconds(5), "max_tokens"))));
    }

    public WeightVersion weights() {
        return new WeightVersion(endpoints().pin("big"), null);
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
