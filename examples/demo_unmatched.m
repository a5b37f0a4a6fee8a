function demo_unmatched()
% With a backprojector that is not the transpose, the plain iteration diverges. A small shift cures it.
A = parallel_pair(32, 24, 20);
x = reshape(phantomgallery('smooth', 32), [], 1);
b = A * x;
report = backray.diagnose(A);

[~, plain] = backray.shifted_ba(A, b, 25000, [], struct('shift', 0, 'x_true', x));
[~, shifted] = backray.shifted_ba(A, b, 25000, [], struct('shift', report, 'x_true', x));
fprintf('Relative error after 25000 iterations: plain BA %.3g, shifted BA %.3g\n', plain.error(end), ...
        shifted.error(end));

new_plot();
semilogy([plain.error, shifted.error], 'LineWidth', 2);
legend({'plain BA', 'shifted BA'}, 'Location', 'northwest');
xlabel('iteration');
ylabel('relative error');
save_plot('demo_unmatched');
end
