package dev.recurse.platform.artifact;

import java.nio.file.Path;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Import this for the {@link ArtifactStore}. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(S3Settings.class)
public class ArtifactConfiguration {

    @Bean
    ArtifactStore artifactStore(@Value("${recurse.artifacts.folder:}") String folder, S3Settings s3) {
        if (!s3.bucket().isEmpty()) {
            return new S3Store(s3);
        }
        if (folder.isEmpty()) {
            throw new IllegalArgumentException("Set recurse.artifacts.s3.bucket or recurse.artifacts.folder");
        }
        return new FolderStore(Path.of(folder));
    }
}
