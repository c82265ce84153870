package dev.recurse.engine.hub;

import dev.recurse.engine.checkpoint.ModelException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The environment variables of Hugging Face's Python client, with the same meanings. */
record HubSettings(String endpoint, Path cache, @Nullable String token, boolean offline, Duration timeout) {
    static HubSettings from(Map<String, String> environment) {
        Function<String, Optional<String>> setting = name ->
                Optional.ofNullable(environment.get(name)).map(String::strip).filter(value -> !value.isEmpty());
        Path home = path(setting.apply("HF_HOME")
                .orElseGet(() -> setting.apply("XDG_CACHE_HOME").orElse("~/.cache") + "/huggingface"));
        String endpoint = setting.apply("HF_ENDPOINT").orElse("https://huggingface.co");
        if (!endpoint.matches("https?://[^\\s/]+\\S*")) {
            throw new ModelException("HF_ENDPOINT must be an http or https address, but is '" + endpoint + "'");
        }
        return new HubSettings(
                endpoint.replaceFirst("/+$", ""),
                setting.apply("HF_HUB_CACHE").map(HubSettings::path).orElse(home.resolve("hub")),
                setting.apply("HF_TOKEN").or(() -> savedToken(home)).orElse(null),
                setting.apply("HF_HUB_OFFLINE").orElse("").matches("(?i)1|on|yes|true"),
                Duration.ofSeconds(setting.apply("HF_HUB_DOWNLOAD_TIMEOUT")
                        .filter(seconds -> seconds.matches("[1-9]\\d{0,5}"))
                        .map(Long::parseLong)
                        .orElse(30L)));
    }

    private static Path path(String name) {
        return Path.of(name.startsWith("~/") ? System.getProperty("user.home") + name.substring(1) : name)
                .toAbsolutePath();
    }

    /** The token that {@code hf auth login} leaves. */
    private static Optional<String> savedToken(Path home) {
        try {
            return Optional.of(Files.readString(home.resolve("token")).strip()).filter(token -> !token.isEmpty());
        } catch (IOException notLoggedIn) {
            return Optional.empty();
        }
    }

    /** Leaves the token out. */
    @Override
    public String toString() {
        return endpoint + " cached in " + cache;
    }
}
