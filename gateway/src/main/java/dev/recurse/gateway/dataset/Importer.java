package dev.recurse.gateway.dataset;

import static java.util.Objects.requireNonNullElse;

import dev.recurse.core.instance.Instance;
import dev.recurse.core.instance.Labels;
import dev.recurse.gateway.http.Ids;
import dev.recurse.gateway.http.Limits;
import dev.recurse.gateway.instance.InstanceFile;
import dev.recurse.gateway.key.Caller;
import dev.recurse.platform.json.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Component;

/** Stores a file as a data set, in batches of bounded size. The caller's transaction makes it all or nothing. */
@Component
class Importer {
    private static final int BATCH_CHARACTERS = 1 << 20;

    private final JdbcTemplate jdbc;
    private final Limits limits;

    Importer(JdbcTemplate jdbc, Limits limits) {
        this.jdbc = jdbc;
        this.limits = limits;
    }

    /** Returns the new id, which is also the name if none is given. */
    String store(@Nullable String name, Path file) {
        String id = Ids.fresh("ds");
        jdbc.update(
                "insert into gateway.datasets (id, name, instances, criteria, labelled_criteria, owner) values (?, ?, 0, 0, 0, ?)",
                id,
                requireNonNullElse(name, id),
                Caller.id());
        Batch batch = new Batch(id);
        try {
            InstanceFile.Summary summary = InstanceFile.read(file, limits, batch::add);
            batch.flush();
            jdbc.update(
                    "update gateway.datasets set instances = ?, criteria = ?, labelled_criteria = ?, warnings = ? where id = ?",
                    summary.instances(),
                    summary.criteria(),
                    summary.labelledCriteria(),
                    Json.text(summary.warnings()),
                    id);
            return id;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private final class Batch {
        private final String dataset;
        private final List<Object[]> rows = new ArrayList<>();
        private int characters;

        Batch(String dataset) {
            this.dataset = dataset;
        }

        void add(InstanceFile.Row row) {
            Instance instance = row.instance();
            Labels labels = instance.labels();
            String group = instance.group();
            String body = Json.text(row.json());
            rows.add(new Object[] {
                dataset,
                row.position(),
                row.line(),
                body,
                Json.text(instance.evidence()),
                labels.byCriterion().isEmpty() ? null : Json.text(labels),
                group == null || group.isEmpty() ? null : Ids.digest(group),
                instance.conversation().isEmpty() ? null : Ids.digest(instance.conversation()),
                Ids.digest(List.of(instance.conversation(), instance.response()))
            });
            characters += body.length();
            if (characters >= BATCH_CHARACTERS) {
                flush();
            }
        }

        void flush() {
            jdbc.batchUpdate("""
                    insert into gateway.instances
                        (dataset_id, position, line, body, evidence, labels, group_key, prompt_key, content_key)
                    values (?, ?, ?, ?, ?, ?, ?, ?, ?)""", rows);
            rows.clear();
            characters = 0;
        }
    }
}
