function growth = noise_growth(kind, A, b, x, noise, K, options, papers)
% The noise error and its bound at the iterations K, with c_T and the exponent with which the error grows.
growth.K = K;
[growth.bound, growth.c_T] = backray.noise_bound(kind, A, noise, K, options);
options.shift = 0;
options.rho = 1;
errors = backray.split_error('shifted_ba', A, b, b + noise, x, K, options);
growth.error = errors.noise;
growth.exponent = growth_exponent(K, growth.error);
compare([kind ': c_T, exponent, error over bound'], ...
        [growth.c_T, growth.exponent, max(growth.error ./ growth.bound)], papers);
end
