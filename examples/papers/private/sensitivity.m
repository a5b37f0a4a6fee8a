function [actual, bounds] = sensitivity(kind, A, b, draws, solution)
% Actual errors and their bounds, for each draw of Gaussian perturbations, in the 7 combinations of db, E2 and E1.
scaled = @(E, size) E * size / norm(E, 'fro');
[actual, bounds, exact] = deal(zeros(draws, 7), zeros(draws, 7), solution(A, A', b));
for draw = 1:draws
  given = struct('db', scaled(randn(size(b)), 1e-4 * norm(b)), 'E1', scaled(randn(size(A)), 1e-3 * norm(A, 'fro')), ...
                 'E2', scaled(randn(size(A')), 1e-3 * norm(A, 'fro')));
  [~, terms] = backray.perturbation_bound(kind, A, b, given);
  for combination = 1:7
    on = bitget(combination, [1 2 3]);
    actual(draw, combination) = norm(solution(A + on(2) * given.E1, A' + on(3) * given.E2, ...
                                              b + on(1) * given.db) - exact);
    bounds(draw, combination) = on * terms;
  end
end
end
