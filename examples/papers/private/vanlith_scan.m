function [A, x, noisy] = vanlith_scan(pick, phantom)
% The problem of van Lith et al. (2021, section 5). [b, sigma] = noisy(x, level) draws data of the image x.
% A is matrix-free, which spares each of the many short runs a copy of the matrix by rows.
N = pick(128, 16);
A = paralleltomo(N, pick(0:1.5:178.5, 0:10:170), [], [], 0, 0);
x = reshape(phantomgallery(phantom, N), [], 1);
noisy = @(x, level) draw(A(x, 'notransp'), level);
end

function [b, sigma] = draw(b, level)
sigma = level * norm(b) / sqrt(numel(b));
b = b + sigma * randn(size(b));
end
