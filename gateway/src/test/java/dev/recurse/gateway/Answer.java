package dev.recurse.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.gateway.http.Columns;
import java.net.http.HttpResponse;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** A reply of the gateway, with the assertions that most tests make of one. */
public record Answer(HttpResponse<String> response) {
    public int status() {
        return response.statusCode();
    }

    public String header(String name) {
        return response.headers().firstValue(name).orElse(null);
    }

    public JsonNode expect(int status) {
        assertThat(status()).as(response.body()).isEqualTo(status);
        return Columns.tree(response.body());
    }

    /** Asserts a problem whose detail has these words. */
    public JsonNode problem(int status, String... words) {
        JsonNode problem = expect(status);
        assertThat(header("Content-Type")).startsWith("application/problem+json");
        assertThat(problem.path("status").asInt()).isEqualTo(status);
        assertThat(problem.path("title").asString()).isNotBlank();
        assertThat(problem.path("detail").asString()).isNotBlank();
        Stream.of(words).forEach(assertThat(problem.path("detail").asString())::contains);
        return problem;
    }

    /** Asserts a 422 that names the field, both in its member and in its detail. */
    public JsonNode refused(String field, String... words) {
        JsonNode problem = problem(422, words);
        assertThat(problem.path("field").asString()).isEqualTo(field);
        assertThat(problem.path("detail").asString()).contains(field);
        return problem;
    }
}
