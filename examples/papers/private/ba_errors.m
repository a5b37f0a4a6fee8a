function errors = ba_errors(A, b, K, shift, reference)
% The relative distance from REFERENCE of the BA iteration with this shift, at the iterations K; NaN once it has
% been stopped for diverging.
[~, info] = backray.shifted_ba(A, b, K(end), [], struct('shift', shift, 'x_true', reference));
errors = [info.error; NaN];
errors = errors(min(K(:), end));
end
