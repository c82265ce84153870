package dev.recurse.standalone.bench;

import static java.util.Objects.requireNonNull;

import dev.recurse.core.weights.BaseModel;
import dev.recurse.core.weights.WeightVersion;
import dev.recurse.platform.json.Json;
import dev.recurse.standalone.client.Api;
import dev.recurse.standalone.home.Failure;
import dev.recurse.standalone.home.Setup;
import dev.recurse.standalone.server.Standalone;
import dev.recurse.worker.device.Device;
import dev.recurse.worker.generate.LocalModels;
import dev.recurse.worker.weights.ModelSource;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.FileSystemUtils;
import tools.jackson.databind.JsonNode;

/** The five services on a home folder of their own, with replies of fixed lengths. */
public final class Rig implements AutoCloseable {
    private final Path home;
    private final Standalone services;
    private final Api api;
    private final BaseModel base;
    private final Workload workload;
    private volatile @Nullable GenericApplicationContext judge;

    public Rig(String model) throws IOException {
        home = Files.createTempDirectory("recurse-bench");
        Setup setup = new Setup(Map.of("RECURSE_HOME", home.toString()));
        services = Standalone.start(setup, 0, this::fixLengths);
        try {
            api = Api.of(setup);
            base = bean(ModelSource.class).pin(model);
            workload = new Workload(generator().text(base));
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    private void fixLengths(GenericApplicationContext service) {
        String name = service.getEnvironment().getRequiredProperty("spring.application.name");
        if (name.equals("judge")) {
            judge = service;
        } else if (!name.equals("checker")) {
            return;
        }
        int tokens = name.equals("judge") ? Workload.REPLY_TOKENS : Workload.AUDIT_TOKENS;
        service.addBeanFactoryPostProcessor(beans -> service.removeBeanDefinition("generator"));
        service.registerBean(
                FixedLengths.class,
                () -> new FixedLengths(service.getBean(Device.class), service.getBean(LocalModels.class), tokens),
                definition -> definition.setPrimary(true));
    }

    /** Such as "cpu float32". */
    public String device() {
        return bean(Device.class).description();
    }

    <T> T bean(Class<T> type) {
        return requireNonNull(judge).getBean(type);
    }

    FixedLengths generator() {
        return bean(FixedLengths.class);
    }

    Api api() {
        return api;
    }

    WeightVersion untrained() {
        return new WeightVersion(base, null);
    }

    Workload workload() {
        return workload;
    }

    /** Starts a run with a rank-8 adapter on the workload's templates, and returns its id. */
    String startRun(int instances, Map<String, Object> settings) {
        Map<String, Object> request = new HashMap<>(settings);
        request.putAll(Map.of(
                "model", base.name(),
                "preset", "lora",
                "loraRank", 8,
                "templates", workload.templates(),
                "trainDataset", upload(instances),
                "validationDataset", upload(1)));
        return api.post("/v1/runs", request).get("id").asString();
    }

    /** Waits while the run goes on, and throws if it ends before the condition holds. */
    void await(String run, Predicate<JsonNode> condition) throws InterruptedException {
        for (JsonNode now = api.get(Api.runPath(run)); !condition.test(now); now = api.get(Api.runPath(run))) {
            if (!now.get("status").asString().matches("queued|running")) {
                throw new Failure(
                        "the benchmark's run ended early: " + now.path("error").asString(""));
            }
            Thread.sleep(1000);
        }
    }

    private String upload(int instances) {
        String lines = Stream.generate(() -> Json.text(workload.instance(1)) + "\n")
                .limit(instances)
                .collect(Collectors.joining());
        return api.upload("bench", BodyPublishers.ofString(lines)).get("id").asString();
    }

    @Override
    public void close() throws IOException {
        services.close();
        FileSystemUtils.deleteRecursively(home);
    }
}
