package dev.recurse.gateway.judgment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.recurse.gateway.Answer;
import dev.recurse.gateway.TestGateway;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class OverloadTest {

    @Test
    void aFullQueueIsA429AndAClientThatHangsUpFreesItsPlaceAndItsJudge() throws IOException {
        try (ServerSocket silentJudge = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            silentJudge.setSoTimeout(60_000);
            TestGateway api = TestGateway.with(Map.of(
                    "recurse.limits.judgments",
                    1,
                    "recurse.internal.judge-url",
                    "http://127.0.0.1:" + silentJudge.getLocalPort()));
            try {
                String body = TestGateway.quoted("{'judge':'%s','response':'r','rubric':['c']}".formatted(api.judge()));
                Socket client = new Socket(
                        InetAddress.getLoopbackAddress(),
                        api.anonymous("/").build().uri().getPort());
                client.getOutputStream()
                        .write(
                                "POST /v1/judgments HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n%s"
                                        .formatted(TestGateway.KEY, body.length(), body)
                                        .getBytes(StandardCharsets.UTF_8));
                try (Socket work = silentJudge.accept()) {
                    work.setSoTimeout(60_000);
                    Answer refused = api.post("/v1/judgments", body);
                    refused.problem(429, "recurse.limits.judgments");
                    assertThat(refused.header("Retry-After")).isEqualTo("1");

                    client.close();

                    // This returns only once the gateway has closed its connection to the judge.
                    assertThat(new String(work.getInputStream().readAllBytes(), StandardCharsets.UTF_8))
                            .startsWith("POST /internal/judgments");
                }
                CompletableFuture<Void> hangsUp = CompletableFuture.runAsync(() -> {
                    try {
                        silentJudge.accept().close();
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
                await().until(() -> api.post("/v1/judgments", body).status() == 503);
                hangsUp.join();
            } finally {
                api.close();
            }
        }
    }
}
