package dev.recurse.gateway.run;

import static dev.recurse.gateway.TestGateway.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.recurse.core.instance.Verdict;
import dev.recurse.core.message.RunRequested;
import dev.recurse.core.step.GroupRecord;
import dev.recurse.gateway.Answer;
import dev.recurse.gateway.TestGateway;
import dev.recurse.gateway.TestRun;
import dev.recurse.gateway.http.Columns;
import dev.recurse.platform.artifact.ArtifactStore;
import dev.recurse.platform.json.Json;
import dev.recurse.platform.schema.Owner;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class RunsTest {
    private final TestGateway api = TestGateway.shared();
    private final TestRun run = TestRun.create("");

    @AfterEach
    void mend() {
        api.bus.down = false;
    }

    @Test
    void aQueuedRunFollowsItsOwnersWishAtOnce() {
        assertThat(run.get().get("status").asString()).isEqualTo("queued");
        assertThat(Stream.of("pause", "pause", "resume", "cancel", "cancel").map(this::statusAfter))
                .containsExactly("paused", "paused", "queued", "cancelled", "cancelled");
        act("resume").problem(409, "cancelled");
        await().until(() -> api.bus.published.stream()
                        .filter(new RunRequested(run.id())::equals)
                        .count()
                == 6);
    }

    @Test
    void aRunningRunWaitsForItsLearner() {
        run.status("running");
        assertThat(statusAfter("pause")).isEqualTo("running");
        assertThat(run.get().get("requested").asString()).isEqualTo("pause");
        assertThat(TestGateway.as(Owner.LEARNER)
                        .sql("select wish from gateway.run_requests where id = ?")
                        .param(run.id())
                        .query(String.class)
                        .single())
                .isEqualTo("pause");

        assertThat(run.status("paused").get().get("status").asString()).isEqualTo("paused");
        assertThat(statusAfter("resume")).isEqualTo("queued");

        run.status("running");
        assertThat(statusAfter("cancel")).isEqualTo("running");
        act("resume").problem(409, "being cancelled");

        assertThat(run.status("succeeded").get().get("status").asString()).isEqualTo("succeeded");
        act("cancel").problem(409, "succeeded");
    }

    @Test
    void aFailedRunIsResumedWithoutTheValidationThatFailedIt() {
        run.status("failed").checkpoint(0).checkpoint(2);
        TestRun.write(Owner.LEARNER, "update learner.runs set error = 'disk full' where id = ?", run.id());
        TestRun.write(
                Owner.MONITOR,
                "insert into monitor.checkpoint_decisions values (?, 0, 'GO_ON'), (?, 2, 'FAIL')",
                run.id(),
                run.id());
        act("pause").problem(409, "failed");

        assertThat(statusAfter("resume")).isEqualTo("queued");

        assertThat(run.get().get("error").isNull()).isTrue();
        assertThat(TestGateway.as(Owner.LEARNER)
                        .sql("select action from monitor.decisions where run_id = ?")
                        .param(run.id())
                        .query(String.class)
                        .list())
                .containsExactly("GO_ON");
    }

    @Test
    void aFailedRunCanBeGivenUpAndKeepsItsError() {
        run.status("failed").checkpoint(0);
        TestRun.write(Owner.LEARNER, "update learner.runs set error = 'disk full' where id = ?", run.id());

        assertThat(statusAfter("cancel")).isEqualTo("cancelled");
        assertThat(run.get().get("error").asString()).isEqualTo("disk full");
    }

    @Test
    void anExpiredCheckpointKeepsItsFiguresAndCannotBeRegistered() {
        run.status("succeeded").checkpoint(0).checkpoint(2);
        TestRun.write(
                Owner.LEARNER,
                "update learner.weight_versions set expired_at = now() where run_id = ? and step = 2",
                run.id());

        assertThat(api.all(run.path() + "/checkpoints"))
                .map(checkpoint -> checkpoint.get("expired").asBoolean())
                .containsExactly(false, true);
        api.post("/v1/judges", "{'name':'late','run':'%s','step':2}".formatted(run.id()))
                .refused("step", "expired; its checkpoints are at steps [0]");
    }

    /** The learner scores the whole distribution, so rollouts from a part of it would bias every ratio. */
    @Test
    void trainingRefusesTopP() {
        TestRun.request("'topP':0.9").refused("topP");
    }

    @Test
    void aBrokerThatIsDownFailsNoRequest() {
        api.bus.down = true;
        TestRun.request("").expect(201);
        assertThat(statusAfter("cancel")).isEqualTo("cancelled");
    }

    @Test
    void showsWhatTheLearnerAndTheMonitorRecorded() {
        run.status("running")
                .checkpoint(0)
                .step(1)
                .step(2)
                .checkpoint(2)
                .select(2)
                .step(3)
                .weights(3, true);
        GroupRecord group = new GroupRecord(
                2,
                5,
                List.of("c"),
                List.of(new GroupRecord.Entry("a\0b", List.of(Verdict.YES), null, "ok", 4.0, null, 4.0, 1.0)));
        TestRun.write(Owner.LEARNER, "insert into learner.rollouts values (?, 2, 0, ?)", run.id(), Json.text(group));

        JsonNode shown = run.get();
        assertThat(shown.get("step").asInt()).isEqualTo(3);
        assertThat(shown.get("selectedStep").asInt()).isEqualTo(2);
        assertThat(shown.get("progress")).isEqualTo(json("{'phase':'sampling','done':3,'total':8}"));
        assertThat(shown.at("/outcome/summary").asString()).isEqualTo("Better.");
        assertThat(shown.get("preflight")).isEqualTo(json("{'promising':true}"));
        assertThat(api.get("/v1/runs?limit=1").expect(200).at("/items/0")).isEqualTo(shown);

        assertThat(api.all(run.path() + "/steps?limit=2"))
                .map(step -> step.get("step").asInt())
                .containsExactly(1, 2, 3);
        assertThat(api.all(run.path() + "/checkpoints?limit=1"))
                .containsExactly(
                        json("{'step':0,'pav':0.5,'sha256':'sha0','selected':false,'expired':false}"),
                        json("{'step':2,'pav':0.5,'sha256':'sha2','selected':true,'expired':false}"));
        assertThat(api.all(run.path() + "/rollouts?step=2")).containsExactly(Columns.tree(Json.text(group)));
        assertThat(api.all(run.path() + "/rollouts?step=1")).isEmpty();
        api.get(run.path() + "/rollouts").refused("step", "required");
        api.get(run.path() + "/rollouts?step=last").refused("step");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "/steps", "/checkpoints", "/rollouts?step=1", "/events"})
    void anUnknownRunIsA404(String route) {
        api.send(api.request("/v1/runs/none" + route).header("Accept", "text/event-stream"))
                .problem(404, "none");
    }

    @Test
    void isDeletedWithItsArtifactsOnceNothingNeedsIt() throws IOException {
        Path adapter = Files.createDirectories(api.artifacts.resolve(ArtifactStore.folderOfRun(run.id())))
                .resolve("adapter");
        Files.writeString(adapter, "weights");
        String dataset = "/v1/datasets/" + run.get().at("/config/trainDataset").asString();

        api.delete(dataset).problem(409, run.id());
        api.delete(run.path()).problem(409, "queued");
        String judge = run.status("succeeded").checkpoint(0).step(1).select(0).register(0);
        api.delete(run.path()).problem(409, judge);
        assertThat(adapter).exists();

        api.delete("/v1/judges/" + judge.replace("@1", "")).expect(204);
        api.delete(run.path()).expect(204);
        assertThat(adapter.getParent()).doesNotExist();
        api.get(run.path()).problem(404);
        api.delete(dataset).expect(204);
    }

    private Answer act(String action) {
        return api.post(run.path() + "/" + action, "");
    }

    private String statusAfter(String action) {
        return act(action).expect(200).get("status").asString();
    }
}
