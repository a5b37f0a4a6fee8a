function found = walnut()
% A walnut in a fan beam (Hamalainen et al., doi:10.5281/zenodo.1254206, CC BY 4.0). The picture shows the
% unmatched pair with the automatic shift, CGLS, and the mutual-step method.
b = double(imread(scan_file('walnut_sinogram.png')));
g = backray.geometry('fan', 'grid', [256 256], 'pixel', 42 / 256, 'angles', -3 * (0:119), 'bins', 328, ...
                     'pitch', 0.35, 'source_origin', 110, 'source_detector', 300);
found.offset = backray.find_offset(g, b);
fprintf('Offset found: %.3f mm (published: 0.27)\n', found.offset);
g.offset = 0.27;

unmatched = backray.projector(g, 'model', 'joseph', 'back', 'pixel');
matched = backray.projector(g, 'model', 'line');
runs = {'shifted_ba', unmatched, 200, []; 'cgls', matched, 20, []; 'mutual_step', matched, 100, []};
images = cell(1, 3);
for i = 1:3
  [x, info] = feval(['backray.' runs{i, 1}], runs{i, 2}, b, runs{i, 3}, [], runs{i, 4});
  found.(runs{i, 1}) = info.resnorm(info.finaliter) / norm(b(:));
  fprintf('%-11s %3d iterations, residual %.4f, %.1f s\n', runs{i, 1}, info.finaliter, found.(runs{i, 1}), ...
          info.timetaken);
  if isfield(info, 'estimate')
    found.rho = info.rho;
    fprintf('            rho %.1f, shift %.2e, after %d products\n', info.rho, info.shift, info.estimate.products);
  end
  images{i} = reshape(x, 256, 256);
end
correlations = corrcoef(images{2}(:), images{3}(:));
found.likeness = correlations(1, 2);
fprintf('Correlation of the last two pictures: %.3f\n', found.likeness);
save_images('walnut', images, [0, max(images{1}(:))]);
end
