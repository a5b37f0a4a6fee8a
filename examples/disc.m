function found = disc()
% An acrylic disc with holes, in a fan beam (Helsinki Tomography Challenge 2022; Meaney, Silva de Moura and
% Siltanen, doi:10.5281/zenodo.6984868, CC BY 4.0). The score is the Matthews correlation with the organisers'
% segmentation. The picture shows SART from every 12th view, then SART and total variation from 90 degrees.
scan = load(scan_file('htc2022_ta_full.mat'));
truth = struct2cell(load(scan_file('htc2022_ta_full_recon_fbp_seg.mat')));
[sinogram, angles] = deal(single(scan.CtDataFull.sinogram'), -scan.CtDataFull.parameters.angles);

runs = {'sparse_sart', 1:12:721, @sart, 50, struct('lbound', 0)
        'limited_sart', 1:181, @sart, 50, struct('lbound', 0)
        'limited_tv', 1:181, @backray.tv, 200, struct('lbound', 0)};
images = cell(1, 3);
for i = 1:3
  [name, views, method, iterations, options] = runs{i, :};
  g = backray.geometry('fan', 'grid', [512 512], 'pixel', 0.1483223, 'angles', angles(views), 'bins', 560, ...
                       'pitch', 0.2, 'source_origin', 410.66, 'source_detector', 553.74);
  x = method(backray.projector(g, 'model', 'line'), sinogram(:, views), iterations, [], options);
  images{i} = flipud(reshape(double(x), 512, 512));
  correlations = corrcoef(double(images{i}(:) > otsu_threshold(images{i})), double(truth{1}(:)));
  found.(name) = correlations(1, 2);
  fprintf('%-12s score %.4f\n', name, found.(name));
end
save_images('disc', images, [0, max(images{1}(:))]);
end

function threshold = otsu_threshold(image)
% The edge between two of 256 bins with the largest variance between the values below it and those above.
[counts, centres] = hist(image(:), 256); %#ok<HIST>
[below, sums] = deal(cumsum(counts), cumsum(counts .* centres));
[~, cut] = max((sums - below * sums(end) / below(end)).^2 ./ (below .* (below(end) - below)));
threshold = mean(centres(cut:cut + 1));
end
