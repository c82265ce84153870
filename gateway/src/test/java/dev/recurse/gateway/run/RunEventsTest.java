package dev.recurse.gateway.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.gateway.TestGateway;
import dev.recurse.gateway.TestRun;
import dev.recurse.gateway.http.Columns;
import dev.recurse.platform.schema.Owner;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import tools.jackson.databind.JsonNode;

@Timeout(120)
class RunEventsTest {
    private final TestGateway api = TestGateway.shared();
    private final TestRun run = TestRun.create("");

    @Test
    void streamsTheHistoryAndThenWhatFollowsUntilTheRunEnds() {
        run.status("running").checkpoint(0).step(1);
        Iterator<String> lines = open();
        assertThat(List.of(next(lines), next(lines), next(lines)))
                .containsExactly("step 1", "checkpoint 0", "run running");

        run.step(2).checkpoint(2);
        TestRun.write(
                Owner.MONITOR,
                "insert into monitor.alarms (run_id, kind, step, message) values (?, 'collapse', 2, 'All 4.')",
                run.id());
        run.status("succeeded");

        List<String> rest = new ArrayList<>();
        for (String event = next(lines); event != null; event = next(lines)) {
            rest.add(event);
        }
        assertThat(rest)
                .filteredOn(event -> !event.equals("run running"))
                .containsExactlyInAnyOrder("step 2", "checkpoint 2", "alarm 2", "run succeeded");
        assertThat(rest).endsWith("run succeeded");
    }

    @Test
    void refusesMoreStreamsThanItsLimitUntilOneEnds() {
        List<Iterator<String>> streams = List.of(open(), open());
        api.get(run.path() + "/events").problem(429, "recurse.limits.event-streams");

        api.post(run.path() + "/cancel", "").expect(200);
        streams.forEach(lines -> lines.forEachRemaining(unused -> {}));

        assertThat(next(open())).isEqualTo("run cancelled");
    }

    private Iterator<String> open() {
        HttpResponse<Stream<String>> response =
                api.send(api.request(run.path() + "/events"), HttpResponse.BodyHandlers.ofLines());
        assertThat(response.headers().firstValue("Content-Type").orElseThrow()).startsWith("text/event-stream");
        return response.body().iterator();
    }

    /** The next event's name with its status or step, or null at the end. */
    private static String next(Iterator<String> lines) {
        while (lines.hasNext()) {
            String line = lines.next();
            if (line.startsWith("event:")) {
                JsonNode data = Columns.tree(lines.next().substring("data:".length()));
                return line.substring("event:".length()) + " "
                        + data.get(data.has("status") ? "status" : "step").asString();
            }
        }
        return null;
    }
}
