function varargout = vanlith2021_table2(varargin)
% The mean errors of twin, mutual step, and the best Kaczmarz iterate, over 100 draws of the noise.
% vanlith2021_table2(true) is quick.
pick = begin(varargin);
table = {'shepplogan', [0.166 0.175 0.169]
         'smooth', [0.194 0.105 0.163]
         'binary', [0.215 0.222 0.209]
         'threephases', [0.147 0.140 0.156]
         'threephasessmooth', [0.132 0.110 0.142]
         'fourphases', [0.190 0.202 0.193]
         'grains', [0.134 0.092 0.149]};
[A, x, noisy, level] = vanlith_scan(pick, 'smooth');
N = sqrt(numel(x));
draws = pick(100, 1);
[errors, sweeps] = deal(zeros(7, 3));
for i = 1:7
  x = reshape(phantomgallery(table{i, 1}, N), [], 1);
  for draw = 1:draws
    [drawn_errors, drawn_sweeps] = three_methods(A, noisy(x, level), x);
    errors(i, :) = errors(i, :) + drawn_errors / draws;
    sweeps(i, :) = sweeps(i, :) + drawn_sweeps / draws;
  end
  compare(table{i, 1}, round(1e4 * errors(i, :)) / 1e4, table{i, 2});
end
compare('mean', round(1e4 * mean(errors)) / 1e4, [0.168 0.149 0.169]);
compare('mean sweeps', round(10 * mean(sweeps)) / 10, [34.2 16.3 17]);
by_method = @(values) struct('twin', values(:, 1), 'mutual_step', values(:, 2), 'oracle', values(:, 3));
figures = struct('phantoms', {table(:, 1)}, 'errors', by_method(errors), 'sweeps', by_method(sweeps));

new_plot();
plot(vertcat(table{:, 2}), errors, 'o', [0.08 0.23], [0.08 0.23], 'k:');
legend({'twin', 'mutual step', 'oracle'}, 'Location', 'northwest');
xlabel('the error in the paper');
ylabel('ours');
save_plot(mfilename());
varargout(1:nargout) = {figures};
end

function [errors, sweeps] = three_methods(A, b, x)
% The relative errors and the sweeps of twin, mutual step, and Kaczmarz's method stopped by the oracle.
rule = struct('type', 'oracle', 'x_true', x, 'slack', 3);
[x_twin, twin] = backray.twin(A, b, 300);
[x_mutual, mutual] = backray.mutual_step(A, b, 300);
[x_oracle, oracle] = kaczmarz(A, b, 300, [], struct('relaxpar', 0.7, 'stoprule', rule));
errors = [norm(x_twin - x), norm(x_mutual - x), norm(x_oracle - x)] / norm(x);
% Twin runs on for 7 iterations; mutual step has a pair of sweeps to start, and one that it does not take.
sweeps = [2 * (twin.finaliter + 7), 2 * (mutual.finaliter + 2), oracle.finaliter];
end
