package dev.recurse.worker;

import dev.recurse.core.weights.BaseModel;
import dev.recurse.core.weights.WeightVersion;
import dev.recurse.engine.hub.ModelHub;
import dev.recurse.platform.artifact.ArtifactStore;
import dev.recurse.platform.artifact.FolderStore;
import dev.recurse.worker.device.Device;
import dev.recurse.worker.device.DeviceSettings;
import dev.recurse.worker.generate.LocalModels;
import dev.recurse.worker.weights.AdapterFiles;
import dev.recurse.worker.weights.ModelSettings;
import dev.recurse.worker.weights.ModelSource;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.springframework.util.unit.DataSize;

/** The real device, weight cache and artifact store, with the tiny models of the fixtures. */
public final class TinyModels implements AutoCloseable {
    public static final Path FOLDER = Path.of(System.getProperty("recurse.root"), "fixtures", "models");

    public final Device device = Device.open(new DeviceSettings(
            "cpu", "float32", 1, "auto", DataSize.ofMegabytes(64), DataSize.ofMegabytes(64), 1, DataSize.ofBytes(0)));
    public final ModelSource source =
            new ModelSource(ModelHub.fromEnvironment(), new ModelSettings(List.of(FOLDER.toString()), List.of()));
    public final BaseModel base = source.pin(FOLDER.resolve("llama").toString());
    public final WeightVersion untrained = new WeightVersion(base, null);
    public final ArtifactStore store;
    public final AdapterFiles adapters;
    public final LocalModels models;

    public TinyModels(Path scratch) {
        store = new FolderStore(scratch);
        adapters = new AdapterFiles(store);
        models = new LocalModels(device, source, adapters);
    }

    public WeightVersion adapted() throws IOException {
        return new WeightVersion(base, adapters.put("adapter", FOLDER.resolve("llama/adapter")));
    }

    @Override
    public void close() {
        device.close();
    }
}
