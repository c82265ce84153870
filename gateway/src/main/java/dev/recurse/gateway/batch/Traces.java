package dev.recurse.gateway.batch;

import dev.recurse.core.request.InvalidRequestException;
import dev.recurse.gateway.http.ApiException;
import dev.recurse.gateway.judge.JudgeVersion;
import dev.recurse.gateway.judge.Judges;
import java.util.List;
import org.springframework.stereotype.Component;

/** Finds the teachers behind the traces that a run would imitate. */
@Component
public class Traces {

    private static final String FIELD = "traces";

    private final Batches batches;
    private final Judges judges;

    Traces(Batches batches, Judges judges) {
        this.batches = batches;
        this.judges = judges;
    }

    /** Refuses a job that has not succeeded on this training set. */
    public List<JudgeVersion> teachers(String id, String trainDataset) {
        Batch job = batches.find(Kind.TRACES, id).orElseThrow(() -> ApiException.unknown(FIELD, "traces job", id));
        if (!job.dataset().equals(trainDataset)) {
            throw new InvalidRequestException(
                    FIELD,
                    "traces were collected on %s, and trainDataset is %s".formatted(job.dataset(), trainDataset));
        }
        if (job.status() != Batch.State.SUCCEEDED) {
            throw new InvalidRequestException(
                    FIELD, "traces must have succeeded, and %s is %s".formatted(id, job.status()));
        }
        if (job.unscored() == job.total()) {
            throw new InvalidRequestException(FIELD, "traces has no scored instance to imitate");
        }
        return job.judges().stream()
                .limit(job.total())
                .distinct()
                .map(teacher -> judges.named(FIELD, teacher))
                .toList();
    }
}
