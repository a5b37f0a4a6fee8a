function dong2019_fig3(varargin)
% The products that Krylov-Schur needs, against the number of pixels. dong2019_fig3(true) is quick.
pick = begin(varargin);
sides = pick([64; 128; 256; 512], [16; 24]);
products = zeros(size(sides));
for i = 1:numel(sides)
  [~, info] = backray.leftmost_eig(dong_scan(sides(i)), struct('tol', 1e-2));
  products(i) = info.products;
end
fit = polyfit(log(sides.^2), log(products), 1);
compare('products', products, '1041 at 128^2');
compare('exponent of their growth', fit(1), 1 / 3);
curves(@loglog, sides.^2, [products, products(end) * (sides / sides(end)).^(2 / 3)], {'Krylov-Schur', 'cube root'}, ...
       {'pixels', 'products', ''}, 'northwest');
save_plot(mfilename());
end
