package dev.recurse.platform.artifact;

import java.net.URI;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Settings under {@code recurse.artifacts.s3}.
 *
 * @param bucket if it is empty, artifacts go to {@code recurse.artifacts.folder}
 * @param prefix a folder in the bucket
 * @param endpoint of a server other than Amazon's, which is then addressed by path
 */
@ConfigurationProperties("recurse.artifacts.s3")
record S3Settings(
        @DefaultValue("") String bucket,
        @DefaultValue("") String prefix,
        @Nullable URI endpoint,
        @DefaultValue("us-east-1") String region,
        @DefaultValue("") String accessKey,
        @DefaultValue("") String secretKey) {

    S3Settings {
        if (!bucket.isEmpty() && (accessKey.isEmpty() || secretKey.isEmpty())) {
            throw new IllegalArgumentException(
                    "A bucket needs recurse.artifacts.s3.access-key and recurse.artifacts.s3.secret-key");
        }
        prefix = prefix.isEmpty() || prefix.endsWith("/") ? prefix : prefix + "/";
    }

    @Override
    public String toString() {
        return "s3://" + bucket + "/" + prefix;
    }
}
