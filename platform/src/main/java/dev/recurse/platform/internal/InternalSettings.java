package dev.recurse.platform.internal;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Settings under {@code recurse.internal}.
 *
 * @param token the secret that the gateway shows to judges, checkers and learners
 */
@ConfigurationProperties("recurse.internal")
public record InternalSettings(@DefaultValue("") String token) {
    private static final int MIN_LENGTH = 16;

    public InternalSettings {
        if (token.length() < MIN_LENGTH) {
            throw new IllegalArgumentException("Set RECURSE_INTERNAL_TOKEN to a secret of at least " + MIN_LENGTH
                    + " characters, the same for the gateway, the judges, the checkers and the learners");
        }
    }

    /** The value of the Authorization header. */
    public String authorization() {
        return "Bearer " + token;
    }

    @Override
    public String toString() {
        return "InternalSettings[token=hidden]";
    }
}
