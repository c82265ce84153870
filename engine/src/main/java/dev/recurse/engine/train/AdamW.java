package dev.recurse.engine.train;

/**
 * The settings of one update, with PyTorch's meanings.
 *
 * @param clipNorm the gradient is scaled down to this global norm if it is longer
 */
public record AdamW(
        double learningRate, double beta1, double beta2, double epsilon, double weightDecay, double clipNorm) {
    public AdamW {
        boolean betas = beta1 >= 0 && beta1 < 1 && beta2 >= 0 && beta2 < 1;
        if (!(betas && learningRate >= 0 && weightDecay >= 0 && epsilon > 0 && clipNorm > 0)) {
            throw new IllegalArgumentException("AdamW needs betas in [0, 1), a learning rate and weight decay of 0 or "
                    + "more, and a positive epsilon and clip norm");
        }
    }
}
