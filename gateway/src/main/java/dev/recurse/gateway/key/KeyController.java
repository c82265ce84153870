package dev.recurse.gateway.key;

import dev.recurse.core.request.Checks;
import dev.recurse.gateway.http.ApiException;
import dev.recurse.gateway.http.Idempotency;
import dev.recurse.gateway.http.Ids;
import dev.recurse.gateway.http.Page;
import dev.recurse.gateway.http.PageRequest;
import io.swagger.v3.oas.annotations.Operation;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springdoc.core.annotations.ParameterObject;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/v1")
class KeyController {

    record KeyRequest(
            @Nullable String name,
            @Nullable String role,
            @Nullable Integer requestsPerMinute) {}

    private final Keys keys;
    private final Meter meter;
    private final Idempotency idempotency;

    KeyController(Keys keys, Meter meter, Idempotency idempotency) {
        this.keys = keys;
        this.meter = meter;
        this.idempotency = idempotency;
    }

    @Operation(summary = "Make a key with the role judge, train or admin. Only this reply has its secret")
    @PostMapping("/keys")
    @ResponseStatus(HttpStatus.CREATED)
    Key createKey(
            @RequestBody KeyRequest request,
            @RequestHeader(name = Idempotency.HEADER, required = false) @Nullable String once) {
        Integer rate = request.requestsPerMinute();
        if (rate != null) {
            Checks.between("requestsPerMinute", rate, 1, 1_000_000);
        }
        Key fresh = new Key(
                Ids.fresh("key"),
                Ids.checkedName("name", Checks.present("name", request.name())),
                Checks.oneOf("role", Checks.present("role", request.role()), Access.class),
                rate,
                Instant.EPOCH,
                null);
        String secret = Keys.freshSecret();
        Key stored = keys.get(idempotency.create(new Idempotency.Attempt("keys", once, request), () -> fresh, key -> {
            keys.add(key, secret);
            return key.id();
        }));
        return stored.id().equals(fresh.id()) ? stored.withSecret(secret) : stored;
    }

    @Operation(summary = "List keys, newest first")
    @GetMapping("/keys")
    Page<Key> listKeys(@ParameterObject PageRequest page) {
        return keys.list(page);
    }

    @Operation(summary = "Get a key")
    @GetMapping("/keys/{id}")
    Key getKey(@PathVariable String id) {
        return keys.get(id);
    }

    @Operation(summary = "Revoke a key")
    @DeleteMapping("/keys/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void revokeKey(@PathVariable String id) {
        keys.revoke(id);
    }

    @Operation(summary = "List judgments and tokens by key, day and judge. Only an admin sees other keys")
    @GetMapping("/usage")
    Page<Meter.DailyUsage> listUsage(
            @RequestParam(required = false) @Nullable String key, @ParameterObject PageRequest page) {
        if (Caller.has(Access.ADMIN)) {
            return meter.list(key == null ? "" : Ids.checkedName("key", key), page);
        }
        if (key != null && !key.equals(Caller.id())) {
            throw new ApiException(
                    HttpStatus.FORBIDDEN, "Only an admin may see another key's usage", Map.of("field", "key"));
        }
        return meter.list(Caller.id(), page);
    }
}
