/** Two pixels of a file, laid at a column. */
export const source = (name, column, relative = 1) => `<ComplexSource>
  <SourceFilename relativeToVRT="${relative}">${name}</SourceFilename><SourceBand>1</SourceBand>
  <SrcRect xOff="0" yOff="0" xSize="2" ySize="1"/><DstRect xOff="${column}" yOff="0" xSize="2" ySize="1"/>
</ComplexSource>`;

/** One row of bytes. */
export const vrtText = (sources, width = 4) => `<VRTDataset rasterXSize="${width}" rasterYSize="1">
  <SRS>EPSG:32631</SRS><GeoTransform>360000, 10, 0, 4830000, 0, -10</GeoTransform>
  <VRTRasterBand dataType="Byte" band="1">${sources.join("")}</VRTRasterBand>
</VRTDataset>`;
