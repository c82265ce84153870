package dev.recurse.standalone.product;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.platform.json.Json;
import dev.recurse.platform.schema.Owner;
import dev.recurse.standalone.client.Api;
import dev.recurse.standalone.embedded.Ports;
import dev.recurse.standalone.home.Home;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** The services as they are deployed: a jar and a process each, which share only Kafka, PostgreSQL and a folder. */
class FiveProcessesIT {
    private static final String KEY = Home.newSecret();
    private static final String PASSWORD = Home.newSecret();
    private static final Deque<AutoCloseable> STARTED = new ArrayDeque<>();
    private static final Map<String, Object> SETTINGS = new HashMap<>();

    private static Scenario scenario;

    @BeforeAll
    static void deploy(@TempDir Path folder) throws IOException, ReflectiveOperationException {
        Servers servers = Servers.chosen();
        Home home = new Home(folder);
        STARTED.push(home.lock());
        SETTINGS.putAll(started(servers.kafka(home)).settings());
        SETTINGS.putAll(started(servers.postgres(home)).settings());
        // New passwords, so that the services get in only if migrate has done its work.
        Stream.of("gateway", "learner", "monitor")
                .forEach(owner -> SETTINGS.put("recurse.database." + owner + "-password", PASSWORD));
        Map<String, Integer> ports = Stream.of(
                        "gateway", "judge-service", "checker-service", "learner-service", "monitor-service")
                .collect(Collectors.toMap(module -> module, module -> Ports.free()));
        SETTINGS.putAll(Map.of(
                "recurse.admin-key",
                KEY,
                "recurse.internal.token",
                Home.newSecret(),
                "recurse.internal.judge-url",
                "http://127.0.0.1:" + ports.get("judge-service"),
                "recurse.internal.learner-url",
                "http://127.0.0.1:" + ports.get("learner-service"),
                "recurse.artifacts.folder",
                home.resolve("artifacts").toString(),
                "recurse.models.folders",
                Scenario.MODELS.toString(),
                "recurse.kafka.partitions",
                3,
                "server.address",
                Ports.LOOPBACK));
        Files.writeString(home.resolve("recurse.yml"), Json.text(SETTINGS));

        Map<String, String> admin = Map.of(
                "RECURSE_DATABASE_ADMIN_USER",
                "postgres",
                "RECURSE_DATABASE_ADMIN_PASSWORD",
                home.secret("database-password"));
        Program migrate = started(Program.start("migrate", folder, admin, java("gateway", "migrate")));
        assertThat(migrate.exit()).as(migrate.said()).isZero();
        List<Program> services = new ArrayList<>();
        for (String module : ports.keySet()) {
            services.add(started(
                    Program.start(module, folder, Map.of(), java(module, "--server.port=" + ports.get(module)))));
        }
        STARTED.push(() -> services.forEach(service -> service.process().destroy()));
        services.forEach(service -> service.awaitWords("Application in "));
        scenario = new Scenario(new Api("http://127.0.0.1:" + ports.get("gateway"), KEY));
    }

    @AfterAll
    static void stop() throws Exception {
        while (!STARTED.isEmpty()) {
            STARTED.pop().close();
        }
    }

    @Test
    void trainAndServeAJudge() {
        String run =
                scenario.start(Map.of("model", Scenario.MODELS.resolve("qwen2").toString()));
        assertThat(scenario.weights(run)).hasSize(2).doesNotHaveDuplicates();
        assertThat(scenario.list(run, "steps").get(0).get("gradNorm").asDouble())
                .isPositive();
        assertThat(scenario.judge(scenario.register("five", run, 2))
                        .get("judge")
                        .asString())
                .isEqualTo("five@1");
    }

    @Test
    void showTheLearnerNoLabelsButThoseOfTheWarmStart() {
        String warmStart = scenario.upload(Scenario.WARM_START);
        String run = scenario.start(Map.of("warmStartDataset", warmStart, "steps", 10_000));
        scenario.awaitStep(run, 0);
        JdbcClient learner = JdbcClient.create(new DriverManagerDataSource(
                SETTINGS.get("recurse.database.url").toString(), Owner.LEARNER.role(), PASSWORD));
        try {
            // The information schema lists what the role that asks has any right to.
            List<String> readable = learner.sql("""
                    select table_schema || '.' || table_name from information_schema.columns
                    where column_name = 'labels'""").query(String.class).list();
            assertThat(readable).containsExactly("gateway.teaching_labels");
            assertThat(learner.sql("select dataset_id from gateway.teaching_labels")
                            .query(String.class)
                            .set())
                    .containsExactly(warmStart);
            assertThatThrownBy(() -> learner.sql("select * from gateway.gold_labels")
                            .query()
                            .listOfRows())
                    .hasStackTraceContaining("permission denied");
        } finally {
            scenario.api().post(Api.runPath(run) + "/cancel", Map.of());
        }
    }

    private static List<String> java(String module, String argument) throws IOException {
        try (Stream<Path> files = Files.list(Scenario.ROOT.resolve(module).resolve("target"))) {
            Path jar = files.filter(file -> file.toString().endsWith("-boot.jar"))
                    .findFirst()
                    .orElseThrow();
            String java =
                    Path.of(System.getProperty("java.home"), "bin", "java").toString();
            return List.of(
                    java, "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-jar", jar.toString(), argument);
        }
    }

    private static <T extends AutoCloseable> T started(T part) {
        STARTED.push(part);
        return part;
    }
}
