<?xml version="1.0" encoding="UTF-8"?>
<!-- A load for artery.fieldml, made up for the examples. At the inlet the pressure ramps to 16 kPa
     in 250 ms and then holds. It falls off exponentially along the vessel. -->
<MPFO xmlns:mml="http://www.w3.org/1998/Math/MathML">
  <Unit Id="kPa">
    <mml:math>
      <mml:apply>
        <mml:csymbol cd="units_ops1">prefix</mml:csymbol>
        <mml:csymbol cd="units_siprefix1">kilo</mml:csymbol>
        <mml:csymbol cd="SI_NamedDerivedUnits1">pascal</mml:csymbol>
      </mml:apply>
    </mml:math>
  </Unit>
  <Unit Id="ms">
    <mml:math>
      <mml:apply>
        <mml:csymbol cd="units_ops1">prefix</mml:csymbol>
        <mml:csymbol cd="units_siprefix1">milli</mml:csymbol>
        <mml:csymbol cd="SI_BaseUnits1">second</mml:csymbol>
      </mml:apply>
    </mml:math>
  </Unit>
  <Unit Id="m">
    <mml:math><mml:csymbol cd="SI_BaseUnits1">metre</mml:csymbol></mml:math>
  </Unit>

  <SymbolicFunction Id="pressure" Label="Inflation of a vessel">
    <SymbolicFunctionTemplate Symbol="p">
      <UnitRef Ref="kPa"/>
      <Arguments>
        <ArgumentWithUnit Symbol="t"><UnitRef Ref="ms"/></ArgumentWithUnit>
        <ArgumentWithUnit Symbol="z"><UnitRef Ref="m"/></ArgumentWithUnit>
      </Arguments>
      <Parameters>
        <ParameterWithUnit Symbol="peak"><UnitRef Ref="kPa"/></ParameterWithUnit>
        <ParameterWithUnit Symbol="rise"><UnitRef Ref="ms"/></ParameterWithUnit>
        <ParameterWithUnit Symbol="reach"><UnitRef Ref="m"/></ParameterWithUnit>
      </Parameters>
      <mml:math>
        <mml:apply>
          <mml:csymbol cd="arith1">times</mml:csymbol>
          <mml:ci>peak</mml:ci>
          <!-- From 0 to 1 during the rise. Before time 0 it is undefined. -->
          <mml:apply>
            <mml:csymbol cd="piece1">piecewise</mml:csymbol>
            <mml:apply>
              <mml:csymbol cd="piece1">piece</mml:csymbol>
              <mml:cn type="integer">1</mml:cn>
              <mml:apply>
                <mml:csymbol cd="relation1">gt</mml:csymbol>
                <mml:ci>t</mml:ci>
                <mml:ci>rise</mml:ci>
              </mml:apply>
            </mml:apply>
            <mml:apply>
              <mml:csymbol cd="piece1">piece</mml:csymbol>
              <mml:apply id="fraction">
                <mml:csymbol cd="arith1">divide</mml:csymbol>
                <mml:ci>t</mml:ci>
                <mml:ci>rise</mml:ci>
              </mml:apply>
              <mml:apply>
                <mml:csymbol cd="relation1">geq</mml:csymbol>
                <mml:share src="#fraction"/>
                <mml:cn type="integer">0</mml:cn>
              </mml:apply>
            </mml:apply>
          </mml:apply>
          <mml:apply>
            <mml:csymbol cd="transc1">exp</mml:csymbol>
            <mml:apply>
              <mml:csymbol cd="arith1">unary_minus</mml:csymbol>
              <mml:apply>
                <mml:csymbol cd="arith1">divide</mml:csymbol>
                <mml:ci>z</mml:ci>
                <mml:ci>reach</mml:ci>
              </mml:apply>
            </mml:apply>
          </mml:apply>
        </mml:apply>
      </mml:math>
    </SymbolicFunctionTemplate>
    <ParameterValues>
      <ParameterValueMagnitude Symbol="peak">
        <TolerancedNumber>
          <SNumber>16</SNumber>
          <Tolerance>
            <LowerBound BoundType="absolute"><SNumber>2</SNumber></LowerBound>
            <UpperBound BoundType="absolute"><SNumber>2</SNumber></UpperBound>
          </Tolerance>
        </TolerancedNumber>
      </ParameterValueMagnitude>
      <ParameterValueMagnitude Symbol="rise"><SNumber>250</SNumber></ParameterValueMagnitude>
      <ParameterValueMagnitude Symbol="reach"><SNumber>0.5</SNumber></ParameterValueMagnitude>
    </ParameterValues>
  </SymbolicFunction>
</MPFO>
