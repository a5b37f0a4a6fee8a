function varargout = dong2019_fig4(varargin)
% On the CT pair plain BA diverges, and the shift costs nothing at the least error.
% dong2019_fig4(true) is quick.
pick = begin(varargin);
N = pick(128, 8);
K = log_steps(pick(6e4, 4000));
A = dong_scan(N);
x = reshape(phantomgallery('shepplogan', N), [], 1);
exact = A * x;
shift = -2 * real(backray.leftmost_eig(A));
figures = ba_histories(A, exact, backray.add_noise(exact, 0.05), K, shift, x);
errors = columns_of(figures);
figures.K = K;
compare('exact data: last error, plain and shifted', [figures.plain_exact(end), figures.shifted_exact(end)], ...
        'diverges, converges');
compare('noisy data: least error, plain and shifted', [min(figures.plain_noisy), min(figures.shifted_noisy)], ...
        'the same for both');

new_plot();
errors(errors > 1) = NaN;
curves('loglog', K, errors, {'BA, exact', 'shifted, exact', 'BA, noisy', 'shifted, noisy'}, ...
       {'iteration', 'error', ''}, 'north');
save_plot(mfilename());
varargout(1:nargout) = {figures};
end
