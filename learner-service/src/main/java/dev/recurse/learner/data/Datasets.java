package dev.recurse.learner.data;

import static java.util.Objects.requireNonNull;

import dev.recurse.core.instance.Evidence;
import dev.recurse.core.instance.Labels;
import dev.recurse.core.message.Judged;
import dev.recurse.platform.json.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The gateway's data sets, as far as the learner's role may see them. */
@Component
public final class Datasets {
    private final JdbcClient sql;

    public Datasets(JdbcClient sql) {
        this.sql = sql;
    }

    public int size(String dataset) {
        return sql.sql("select instances from gateway.dataset_sizes where id = ?")
                .param(dataset)
                .query(Integer.class)
                .optional()
                .orElse(0);
    }

    /** In the order of the positions. */
    public Map<Integer, Evidence> evidence(String dataset, List<Integer> positions) {
        Map<Integer, Evidence> found = byPosition(
                sql.sql("select position, evidence from gateway.evidence where dataset_id = ? and position in (%s)"
                                .formatted(numbers(positions)))
                        .param(dataset),
                Evidence.class);
        Map<Integer, Evidence> ordered = new LinkedHashMap<>();
        positions.forEach(
                position -> ordered.put(position, requireNonNull(found.get(position), "an instance is gone")));
        return ordered;
    }

    public Map<Integer, Evidence> longest(String dataset, int count) {
        return byPosition(sql.sql("""
                                select position, evidence from gateway.evidence where dataset_id = ?
                                order by octet_length(evidence) desc, position limit ?""").params(dataset, count), Evidence.class);
    }

    /** The labels of a set that the run has declared that it learns from, in the set's order. Any other has none. */
    public Map<Integer, Labels> teachingLabels(String run, String dataset) {
        return byPosition(
                sql.sql(
                                "select position, labels from gateway.teaching_labels where run_id = ? and dataset_id = ? order by position")
                        .params(run, dataset),
                Labels.class);
    }

    public Map<Integer, Judged> teacherTraces(String traces, List<Integer> positions) {
        return byPosition(
                sql.sql("select position, judged from gateway.teacher_traces where traces_id = ? and position in (%s)"
                                .formatted(numbers(positions)))
                        .param(traces),
                Judged.class);
    }

    private static <T> Map<Integer, T> byPosition(JdbcClient.StatementSpec query, Class<T> type) {
        Map<Integer, T> found = new LinkedHashMap<>();
        query.query(row -> {
            found.put(row.getInt(1), Json.read(row.getString(2), type));
        });
        return found;
    }

    private static String numbers(List<Integer> positions) {
        return positions.stream().map(String::valueOf).collect(Collectors.joining(","));
    }
}
