function dong2019_fig4(varargin)
% On the CT pair plain BA diverges, and the shift costs nothing at the least error. dong2019_fig4(true) is quick.
pick = begin(varargin);
[N, K] = deal(pick(128, 16), log_steps(pick(6e4, 100)));
[A, x] = deal(dong_scan(N), reshape(phantomgallery('shepplogan', N), [], 1));
[exact, shift] = deal(A * x, -2 * real(backray.leftmost_eig(A)));
noisy = backray.add_noise(exact, 0.05);
run = @(b, shift) ba_errors(A, b, K, shift, x);
errors = [run(exact, 0), run(exact, shift), run(noisy, 0), run(noisy, shift)];
compare('exact data: last error, plain and shifted', errors(end, 1:2), 'diverges, converges');
compare('noisy data: least error, plain and shifted', min(errors(:, 3:4)), 'the same for both');
errors(errors > 1) = NaN;
curves(@loglog, K, errors, {'BA, exact', 'shifted, exact', 'BA, noisy', 'shifted, noisy'}, ...
       {'iteration', 'error', ''}, 'north');
save_plot(mfilename());
end
