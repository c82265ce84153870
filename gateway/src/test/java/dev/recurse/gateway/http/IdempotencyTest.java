package dev.recurse.gateway.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.gateway.Answer;
import dev.recurse.gateway.TestGateway;
import dev.recurse.gateway.TestRun;
import dev.recurse.platform.schema.Owner;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class IdempotencyTest {
    private static final String LINE = "{'response':'r','rubric':['c']}";

    private final TestGateway api = TestGateway.shared();
    private final String key = Ids.fresh("key");

    @Test
    void aRepeatedPostCreatesNothingMore() {
        String run = "{'model':'org/tiny','trainDataset':'%s','validationDataset':'%s'}"
                .formatted(api.dataset(false), api.dataset(true));
        Map.of("/v1/datasets", LINE, "/v1/runs", run, "/v1/judges", "{'name':'" + key + "','model':'org/tiny'}")
                .forEach((path, body) -> {
                    JsonNode first = post(path, body).expect(201);
                    assertThat(post(path, body).expect(201)).isEqualTo(first);
                    assertThat(api.post(path, body).expect(201)).isNotEqualTo(first);
                });
    }

    @Test
    void twinsInFlightCreateOne() {
        List<CompletableFuture<JsonNode>> twins = IntStream.range(0, 8)
                .mapToObj(unused -> CompletableFuture.supplyAsync(
                        () -> post("/v1/datasets", LINE).expect(201), task -> new Thread(task).start()))
                .toList();
        assertThat(twins.stream().map(CompletableFuture::join).distinct()).hasSize(1);
    }

    @Test
    void aKeyServesOneRequestForADayAndAFailureDoesNotUseIt() {
        post("/v1/datasets", "{}").refused("rubric");
        post("/v1/datasets", LINE).expect(201);
        post("/v1/datasets", LINE + "\n" + LINE).refused("Idempotency-Key", "different request");
        post("/v1/datasets?name=other", LINE).refused("Idempotency-Key");

        TestRun.write(
                Owner.GATEWAY,
                "update gateway.idempotency_keys set created_at = now() - interval '25 hours' where key = ?",
                key);
        post("/v1/datasets?name=other", LINE).expect(201);
    }

    @Test
    void refusesAKeyThatIsTooLong() {
        api.post("/v1/datasets", LINE, "Idempotency-Key", "k".repeat(256)).refused("Idempotency-Key");
    }

    private Answer post(String path, String body) {
        return api.post(path, body, "Idempotency-Key", key);
    }
}
