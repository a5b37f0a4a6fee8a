function errors = ba_histories(A, exact, noisy, K, shift, x)
% The relative errors of plain and shifted BA on both kinds of data, at the iterations K.
errors.plain_exact = ba_errors(A, exact, K, 0, x);
errors.shifted_exact = ba_errors(A, exact, K, shift, x);
errors.plain_noisy = ba_errors(A, noisy, K, 0, x);
errors.shifted_noisy = ba_errors(A, noisy, K, shift, x);
end
