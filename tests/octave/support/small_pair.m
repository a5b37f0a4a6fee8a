function [P, b, x, A, B] = small_pair()
% The small Joseph/pixel problem, with exact data; and its two matrices.
P = parallel_pair(32, 24, 20);
x = cos((1:1024)' / 50);
b = P * x;
[A, B] = deal(sparse(P), sparse(P'));
end
