package dev.recurse.gateway.dataset;

import static dev.recurse.gateway.TestGateway.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.gateway.TestGateway;
import dev.recurse.gateway.key.Caller;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

class DatasetStoreTest {
    private static final String PROMPT = "{'prompt':'Name a prime.','rubric':['Is prime.']}";

    private final TestGateway api = TestGateway.shared();
    private final DatasetStore store = api.bean(DatasetStore.class);

    @Test
    void streamsInAndOutAcrossPages() {
        List<ObjectNode> sent =
                IntStream.range(0, 1001).mapToObj(DatasetStoreTest::instance).toList();

        String id = store.create("made", Caller.id(), sent.stream(), List.of("A note"));

        assertThat(store.instances(id)).isEqualTo(sent);
        assertThat(store.instances(id, 999)).isEqualTo(sent.subList(999, 1001));
        JsonNode dataset = api.get("/v1/datasets/" + id).expect(200);
        assertThat(dataset.get("labelledCriteria").asInt()).isEqualTo(1001);
        assertThat(dataset.get("warnings")).containsExactly(json("'A note'"));
    }

    @Test
    void aBadInstanceLeavesNoDataset() {
        Stream<ObjectNode> instances = Stream.of(instance(0), (ObjectNode) json("{'response':''}"));

        assertThatThrownBy(() -> store.create("half-made", Caller.id(), instances, List.of()))
                .hasMessage("line 2: rubric is required");
        assertThat(api.get("/v1/datasets").expect(200).findValuesAsString("name"))
                .doesNotContain("half-made");
    }

    @Test
    void promptsAloneAreKeptButNeverJudged() {
        JsonNode created = api.post("/v1/datasets?name=hub", PROMPT).expect(201);
        String id = created.get("id").asString();

        assertThat(created.get("hasResponses").asBoolean()).isFalse();
        assertThat(created.at("/warnings/0").asString()).startsWith("No instance has a response");
        assertThat(store.instances(id)).containsExactly((ObjectNode) json(PROMPT));
        String judge = api.judge();
        for (String route : List.of("/v1/batches", "/v1/evaluations")) {
            api.post(route, "{'dataset':'%s','judge':'%s'}".formatted(id, judge))
                    .refused("dataset", "needs responses", id, "hub");
        }
        api.post(
                        "/v1/runs",
                        "{'model':'org/tiny','trainDataset':'%s','validationDataset':'%s'}"
                                .formatted(id, api.dataset(true)))
                .refused("trainDataset", "needs responses");
    }

    @Test
    void aResponseIsLeftOutOfEveryInstanceOrOfNone() {
        api.post("/v1/datasets", PROMPT + "\n" + instance(0)).refused("response", "line 2", "line 1 has none");
        api.post("/v1/datasets", "{'prompt':'p','rubric':[{'criterion':'c','label':true}]}")
                .refused("response", "no labels");
        api.post("/v1/judgments", PROMPT).refused("response", "is required");
    }

    private static ObjectNode instance(int id) {
        return (ObjectNode)
                json("{'id':%d,'response':'r','rubric':[{'criterion':'c','label':true,'labelSource':'person'}]}"
                        .formatted(id));
    }
}
