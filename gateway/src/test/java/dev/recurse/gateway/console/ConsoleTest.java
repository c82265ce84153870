package dev.recurse.gateway.console;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.gateway.Answer;
import dev.recurse.gateway.TestGateway;
import java.net.URI;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class ConsoleTest {
    private static final Pattern REFERENCE = Pattern.compile("(?:src=|href=|from )\"((?:console|\\.\\.?)/[^\"]+)\"");

    private final TestGateway api = TestGateway.shared();

    @Test
    void servesThePageWithNoKeyUnderAStrictPolicy() {
        Answer page = api.send(api.anonymous("/"));

        assertThat(page.status()).isEqualTo(200);
        assertThat(page.header("Content-Type")).startsWith("text/html");
        assertThat(page.response().body()).startsWith("<!doctype html>");
        assertThat(page.header("Content-Security-Policy"))
                .contains("default-src 'none'", "script-src 'self';", "require-trusted-types-for 'script'")
                .doesNotContain("unsafe", "*", "http");
        assertThat(page.header("Set-Cookie")).isNull();
    }

    @Test
    void servesEveryFileThatThePageNeeds() {
        Set<String> seen = new HashSet<>();
        Deque<String> waiting = new ArrayDeque<>(List.of("/"));
        while (!waiting.isEmpty()) {
            String path = waiting.remove();
            Answer file = api.send(api.anonymous(path));
            assertThat(file.status()).as(path).isEqualTo(200);
            if (path.endsWith(".js")) {
                // A browser runs no module of another type.
                assertThat(file.header("Content-Type")).as(path).startsWith("text/javascript");
            }
            REFERENCE
                    .matcher(file.response().body())
                    .results()
                    .map(found -> URI.create(path).resolve(found.group(1)).getPath())
                    .filter(seen::add)
                    .forEach(waiting::add);
        }
        assertThat(seen).contains("/console/pages/run.js", "/console/uplot/uPlot.esm.js");
    }

    @Test
    void opensNothingButItsOwnFiles() {
        api.send(api.anonymous("/console/nothing.js")).problem(404);
        api.send(api.anonymous("/console/gateway.yml")).problem(404);
        api.send(api.anonymous("/console/%2e%2e/gateway.yml")).problem(400);
        api.send(api.anonymous("/gateway.yml")).problem(401);
        api.send(api.anonymous("/v1/runs")).problem(401);
    }
}
