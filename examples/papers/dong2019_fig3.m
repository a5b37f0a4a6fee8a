function varargout = dong2019_fig3(varargin)
% The products that Krylov-Schur needs, against the number of pixels.
% dong2019_fig3(true) is quick.
pick = begin(varargin);
sides = pick([64; 128; 256; 512], [16; 32; 64]);
pixels = sides.^2;
products = zeros(size(sides));
for i = 1:numel(sides)
  [~, info] = backray.leftmost_eig(dong_scan(sides(i)), struct('tol', 1e-2));
  products(i) = info.products;
end
figures = struct('pixels', pixels, 'products', products, 'exponent', growth_exponent(pixels, products));
compare('products', products, '1041 at 128^2');
compare('exponent of their growth', figures.exponent, 1 / 3);

new_plot();
cube_root = products(end) * (pixels / pixels(end)).^(1 / 3);
curves('loglog', pixels, [products, cube_root], {'Krylov-Schur', 'cube root'}, {'pixels', 'products', ''}, 'northwest');
save_plot(mfilename());
varargout(1:nargout) = {figures};
end
