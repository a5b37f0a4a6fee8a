function [A, x, noisy] = vanlith_scan(pick, phantom)
% The problem of van Lith et al. (2021, section 5). [b, sigma] = noisy(x, level) draws data of the image x.
N = pick(128, 16);
A = paralleltomo(N, pick(0:1.5:178.5, 0:10:170));
x = reshape(phantomgallery(phantom, N), [], 1);
noisy = @(x, level) draw(A * x, level);
end

function [b, sigma] = draw(b, level)
sigma = level * norm(b) / sqrt(numel(b));
b = b + sigma * randn(size(b));
end
