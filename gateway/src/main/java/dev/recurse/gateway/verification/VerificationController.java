package dev.recurse.gateway.verification;

import dev.recurse.core.request.Checks;
import dev.recurse.core.request.InvalidRequestException;
import dev.recurse.gateway.dataset.Dataset;
import dev.recurse.gateway.dataset.Datasets;
import dev.recurse.gateway.http.Idempotency;
import dev.recurse.gateway.http.Page;
import dev.recurse.gateway.http.PageRequest;
import io.swagger.v3.oas.annotations.Operation;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springdoc.core.annotations.ParameterObject;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/v1/verifications")
class VerificationController {
    private static final String CRITERION = "/{id}/items/{position}/criteria/{criterion}";

    record VerificationRequest(@Nullable String dataset) {}

    record DecisionRequest(@Nullable String decision) {}

    record VerifiedDatasetRequest(@Nullable String name) {}

    private final Verifications verifications;
    private final Decisions decisions;
    private final Datasets datasets;
    private final Idempotency idempotency;

    VerificationController(
            Verifications verifications, Decisions decisions, Datasets datasets, Idempotency idempotency) {
        this.verifications = verifications;
        this.decisions = decisions;
        this.datasets = datasets;
        this.idempotency = idempotency;
    }

    @Operation(summary = "Begin to verify the labels of a data set")
    @PostMapping
    @ResponseStatus(HttpStatus.CREATED)
    Verification createVerification(
            @RequestBody VerificationRequest request,
            @RequestHeader(name = Idempotency.HEADER, required = false) @Nullable String key) {
        return verifications.get(idempotency.create(
                new Idempotency.Attempt("verifications", key, request),
                () -> datasets.named("dataset", request.dataset()),
                verifications::add));
    }

    @Operation(summary = "List verifications, newest first")
    @GetMapping
    Page<Verification> listVerifications(@ParameterObject PageRequest page) {
        return verifications.list(page);
    }

    @Operation(summary = "Get a verification's progress")
    @GetMapping("/{id}")
    Verification getVerification(@PathVariable String id) {
        return verifications.get(id);
    }

    @Operation(summary = "Get the instance at a position, from 0, with the decisions on its criteria")
    @GetMapping("/{id}/items/{position}")
    Decisions.VerificationItem getVerificationItem(@PathVariable String id, @PathVariable int position) {
        return decisions.item(verifications.get(id), position);
    }

    @Operation(summary = "Decide a criterion: yes, no or drop")
    @PutMapping(CRITERION)
    Verification decideCriterion(
            @PathVariable String id,
            @PathVariable int position,
            @PathVariable int criterion,
            @RequestBody DecisionRequest request) {
        Decision decision = Checks.oneOf("decision", Checks.present("decision", request.decision()), Decision.class);
        decisions.decide(verifications.get(id), position, criterion, decision);
        return verifications.get(id);
    }

    @Operation(summary = "Withdraw the decision on a criterion")
    @DeleteMapping(CRITERION)
    Verification withdrawDecision(@PathVariable String id, @PathVariable int position, @PathVariable int criterion) {
        decisions.withdraw(verifications.get(id), position, criterion);
        return verifications.get(id);
    }

    @Operation(summary = "Make a new data set of the criteria that are decided yes or no")
    @PostMapping("/{id}/datasets")
    @ResponseStatus(HttpStatus.CREATED)
    Dataset createVerifiedDataset(
            @PathVariable String id,
            @RequestBody VerifiedDatasetRequest request,
            @RequestHeader(name = Idempotency.HEADER, required = false) @Nullable String key) {
        String name = request.name();
        if (name != null && !name.matches("\\P{Cc}{1,200}")) {
            throw new InvalidRequestException("name", "name must be 1 to 200 characters, with no control characters");
        }
        return datasets.named(
                "dataset",
                idempotency.create(
                        new Idempotency.Attempt("verified-datasets", key, List.of(id, request)),
                        () -> verifications.get(id),
                        verification -> decisions.makeDataset(verification, name)));
    }

    @Operation(summary = "Delete a verification and its decisions, but no data set")
    @DeleteMapping("/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void deleteVerification(@PathVariable String id) {
        verifications.delete(id);
    }
}
