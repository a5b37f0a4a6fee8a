function noise_growth(kind, A, b, x, noise, K, options, papers)
% Plots the noise error beside its bound, and prints c_T and the exponent with which the error grows.
[bound, c_T] = backray.noise_bound(kind, A, noise, K, options);
[options.shift, options.rho] = deal(0, 1);
errors = backray.split_error('shifted_ba', A, b, b + noise, x, K, options);
fit = polyfit(log(K), log(errors.noise), 1);
compare([kind ': c_T, exponent, error over bound'], [c_T, fit(1), max(errors.noise ./ bound)], papers);
curves(@loglog, K, [errors.noise, bound], {'noise error', 'bound'}, {'iteration', '', kind}, 'southeast');
end
