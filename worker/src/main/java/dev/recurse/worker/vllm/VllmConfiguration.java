package dev.recurse.worker.vllm;

import dev.recurse.platform.artifact.ArtifactStore;
import dev.recurse.worker.device.Device;
import dev.recurse.worker.generate.Generator;
import dev.recurse.worker.generate.LocalModels;
import dev.recurse.worker.weights.AdapterFiles;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;

/** Puts vLLM in the place of our own engine, in a service that has {@code recurse.vllm.models}. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(VllmSettings.class)
public class VllmConfiguration {

    @Bean
    Probes probes(VllmSettings settings, LocalModels engine, ArtifactStore store) {
        return new Probes(settings, engine, store);
    }

    @Bean
    @Primary
    Generator generator(
            VllmSettings settings, LocalModels engine, Device device, Probes probes, AdapterFiles adapters) {
        return settings.inUse()
                ? new VllmModels(settings, engine, device, probes, new SharedFolder(settings, adapters))
                : engine;
    }
}
