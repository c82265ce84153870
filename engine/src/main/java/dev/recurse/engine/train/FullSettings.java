package dev.recurse.engine.train;

import dev.recurse.engine.checkpoint.TensorSpec;
import dev.recurse.engine.device.ComputeDevice;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where full fine-tuning keeps its tensors.
 *
 * @param devices the blocks are spread over these, with their gradients
 * @param optimizerDevice holds the master weights and AdamW's moments; null keeps them beside their gradients
 * @param bfloat16Sync whether samplers get the matrices in bfloat16. The trainer then computes with the same rounded
 *     values. Vectors stay float32: they are small, and a norm's weight near 1 would round its updates away.
 */
public record FullSettings(
        List<ComputeDevice> devices, @Nullable ComputeDevice optimizerDevice, boolean bfloat16Sync) {
    public FullSettings {
        devices = List.copyOf(devices);
        if (devices.isEmpty()) {
            throw new IllegalArgumentException("Full fine-tuning needs at least one device");
        }
    }

    boolean rounds(TensorSpec tensor) {
        return bfloat16Sync && tensor.shape().size() > 1;
    }
}
