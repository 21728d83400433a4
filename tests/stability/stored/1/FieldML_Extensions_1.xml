<?xml version="1.0" encoding="ISO-8859-1"?>
<Fieldml version="0.5.0" xsi:noNamespaceSchemaLocation="http://www.fieldml.org/resources/xml/0.5/FieldML_0.5.xsd" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xlink="http://www.w3.org/1999/xlink">
 <Region name="extensions">
  <Import xlink:href="http://www.fieldml.org/resources/xml/0.5/FieldML_Library_0.5.xml" region="library">
   <ImportType localName="real.1d" remoteName="real.1d"/>
   <ImportType localName="boolean" remoteName="boolean"/>
   <ImportEvaluator localName="chart.3d.argument" remoteName="chart.3d.argument"/>
  </Import>
  <ContinuousType name="ext.text"/>
  <ContinuousType name="ext.integer"/>
  <ContinuousType name="ext.annotation"/>
  <ArgumentEvaluator name="ext.properties.argument" valueType="ext.text"/>
  <ArgumentEvaluator name="ext.time.argument" valueType="real.1d"/>
  <ArgumentEvaluator name="ext.left.argument" valueType="real.1d"/>
  <ArgumentEvaluator name="ext.right.argument" valueType="real.1d"/>
  <ExternalEvaluator name="ext.sum" valueType="real.1d">
   <Arguments>
    <Argument name="ext.left.argument"/>
    <Argument name="ext.right.argument"/>
   </Arguments>
  </ExternalEvaluator>
  <ExternalEvaluator name="ext.product" valueType="real.1d">
   <Arguments>
    <Argument name="ext.left.argument"/>
    <Argument name="ext.right.argument"/>
   </Arguments>
  </ExternalEvaluator>
  <ExternalEvaluator name="ext.shape.point" valueType="boolean"/>
  <ExternalEvaluator name="ext.shape.pyramid" valueType="boolean">
   <Arguments>
    <Argument name="chart.3d.argument"/>
   </Arguments>
  </ExternalEvaluator>
 </Region>
</Fieldml>
