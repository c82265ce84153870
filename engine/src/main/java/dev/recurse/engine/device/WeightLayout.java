package dev.recurse.engine.device;

/** How a device holds frozen matrices, and so whose code multiplies by them. */
public enum WeightLayout {
    /** As in the checkpoint. */
    PLAIN,
    /** In oneDNN's blocks. */
    ONEDNN,
    /** In the panels of the fused kernels. */
    PANELS
}
