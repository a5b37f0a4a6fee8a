function errors = error_history(method, A, b, K, x, options)
% The relative error after each of K iterations.
options.x_true = x;
[~, info] = method(A, b, K, [], options);
errors = info.error;
end
