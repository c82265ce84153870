package dev.recurse.engine.device;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The build needs no C compiler, so the tests of the fused kernels run where there is one. CI has one. */
public final class Compilers {
    public static final String PRESENT = "dev.recurse.engine.device.Compilers#present";
    public static final String ABSENT = "the fused kernels need cc, and Linux on x86-64 with AVX2";

    private Compilers() {}

    public static boolean present() {
        return Cpu.runsFusedKernels(Dtype.FLOAT32)
                && Stream.of(System.getenv("PATH").split(File.pathSeparator))
                        .anyMatch(folder -> Files.isExecutable(Path.of(folder, "cc")));
    }

    public static boolean cpuRunsBfloat16() {
        return Cpu.runsFusedKernels(Dtype.BFLOAT16);
    }
}
