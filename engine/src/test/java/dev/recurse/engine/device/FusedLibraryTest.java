package dev.recurse.engine.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.engine.checkpoint.ModelException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FusedLibraryTest {
    private static final FusedKernel ADD = new FusedKernel("add", FusedKernel.Work.ROWS);
    private static final Kernel EVERY_OTHER = new Kernel("""
            def every_other(x: Tensor) -> Tensor:
              return x[::2]
            """);

    @Test
    void withNoCompilerTheTwinsRun() {
        assertThat(ComputeDevice.open("cpu", "float32", 1, "none").kernels()).isEqualTo("libtorch");
    }

    @Test
    void autoFallsBackWhenItsCompilerFails() {
        assertThat(FusedLibrary.tryToLoad(new KernelBuild("no-such-compiler", Dtype.FLOAT32)))
                .isEmpty();
    }

    @Test
    @EnabledIf(value = Compilers.PRESENT, disabledReason = Compilers.ABSENT)
    void aLibraryThatWasCutShortIsBuiltAgain() throws IOException {
        KernelBuild build = new KernelBuild("cc -O0 -DCUT_SHORT", Dtype.FLOAT32);
        Path library = build.library();
        try {
            byte[] whole = Files.readAllBytes(library);
            Files.write(library, Arrays.copyOf(whole, 8192));

            assertThat(build.library()).hasSize(whole.length);
        } finally {
            Files.delete(library);
        }
    }

    @ParameterizedTest
    @EnabledIf(value = Compilers.PRESENT, disabledReason = Compilers.ABSENT)
    @CsvSource({"no-such-compiler,no-such-compiler", "cc -march=core2,need AVX2", "true,made no library"})
    void aCompilerThatIsNamedMustWork(String compiler, String reason) {
        assertThatThrownBy(() -> ComputeDevice.open("cpu", "float32", 1, compiler))
                .isInstanceOf(ModelException.class)
                .hasMessageContaining("Cannot build the fused kernels")
                .hasMessageContaining(reason);
    }

    @Test
    @EnabledIf(value = Compilers.PRESENT, disabledReason = Compilers.ABSENT)
    void aKernelReadsAViewWithGapsAndRefusesAWrongShapeOrAClosedTensor() {
        try (Scope scope = ComputeDevice.open("cpu", "float32", 1, "auto").scope()) {
            Tensor odd = scope.call(EVERY_OTHER, scope.floats(1, 2, 3, 4));
            Tensor sum = scope.empty(Dtype.FLOAT32, 2);

            assertThat(scope.read(scope.fill(ADD, sum, odd, scope.floats(10, 20))))
                    .containsExactly(11, 23);
            assertThatThrownBy(() -> scope.run(ADD, sum, odd, scope.floats(1, 2, 3)))
                    .hasMessageContaining("The kernel add failed")
                    .hasMessageContaining("[3]");
            sum.close();
            assertThatThrownBy(() -> scope.run(ADD, sum, odd, odd)).hasMessageContaining("closed");
        }
    }
}
