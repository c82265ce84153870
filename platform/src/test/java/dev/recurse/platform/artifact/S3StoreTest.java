package dev.recurse.platform.artifact;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.S3Client;

/** Needs a server at S3_ENDPOINT that knows S3_ACCESS_KEY and S3_SECRET_KEY. The profile s3 runs it. */
@Tag("s3")
class S3StoreTest extends StoreContract {
    private static final String BUCKET = "contract-" + UUID.randomUUID();

    @BeforeAll
    static void makeBucket() {
        try (S3Client s3 = S3Store.client(settings(BUCKET, variable("S3_SECRET_KEY")))) {
            s3.createBucket(create -> create.bucket(BUCKET));
        }
    }

    @Override
    ArtifactStore emptyStore() {
        return new S3Store(settings(BUCKET, variable("S3_SECRET_KEY")));
    }

    @Test
    void doesNotTakeAWrongKeyOrBucketForAMissingFile() {
        for (S3Settings wrong : List.of(settings(BUCKET, "mistyped"), settings("absent", variable("S3_SECRET_KEY")))) {
            try (S3Store other = new S3Store(wrong)) {
                assertThatThrownBy(() -> other.open("runs/a/step-1"))
                        .isExactlyInstanceOf(IOException.class)
                        .hasMessageStartingWith("Cannot read s3://" + wrong.bucket());
            }
        }
    }

    private static S3Settings settings(String bucket, String secretKey) {
        URI endpoint = URI.create(variable("S3_ENDPOINT"));
        return new S3Settings(
                bucket, UUID.randomUUID().toString(), endpoint, "us-east-1", variable("S3_ACCESS_KEY"), secretKey);
    }

    private static String variable(String name) {
        return requireNonNull(System.getenv(name), name + " is not set");
    }
}
