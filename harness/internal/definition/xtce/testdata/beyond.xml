<?xml version="1.0" encoding="UTF-8"?>
<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="Beyond" shortDescription="The features that Yamcs lacks">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="Digits" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="16" encoding="BCD"/></IntegerParameterType>
      <IntegerParameterType name="Packed" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="16" encoding="packedBCD"/></IntegerParameterType>
      <IntegerParameterType name="Middle" signed="false" sizeInBits="32">
        <IntegerDataEncoding sizeInBits="32" encoding="unsigned" byteOrder="2,3,0,1"/>
      </IntegerParameterType>
      <IntegerParameterType name="Reversed" signed="false" sizeInBits="32">
        <IntegerDataEncoding sizeInBits="8" encoding="unsigned" bitOrder="leastSignificantBitFirst"/>
      </IntegerParameterType>
      <FloatParameterType name="Half" sizeInBits="64"><FloatDataEncoding sizeInBits="16" encoding="IEEE754"/></FloatParameterType>
      <FloatParameterType name="Mil48" sizeInBits="64"><FloatDataEncoding sizeInBits="48" encoding="MILSTD_1750A"/></FloatParameterType>
      <FloatParameterType name="Ibm" sizeInBits="64"><FloatDataEncoding sizeInBits="32" encoding="IBM"/></FloatParameterType>
      <FloatParameterType name="Dec" sizeInBits="64"><FloatDataEncoding sizeInBits="32" encoding="DEC"/></FloatParameterType>
      <FloatParameterType name="Ti" sizeInBits="64"><FloatDataEncoding sizeInBits="32" encoding="TI"/></FloatParameterType>
      <FloatParameterType name="Steps" sizeInBits="64">
        <IntegerDataEncoding sizeInBits="8" encoding="unsigned">
          <DefaultCalibrator>
            <SplineCalibrator order="0">
              <SplinePoint raw="0" calibrated="1"/>
              <SplinePoint raw="10" calibrated="2"/>
              <SplinePoint raw="255" calibrated="3"/>
            </SplineCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
      </FloatParameterType>
      <FloatParameterType name="Product" sizeInBits="64">
        <IntegerDataEncoding sizeInBits="8" encoding="unsigned">
          <DefaultCalibrator>
            <MathOperationCalibrator><ThisParameterOperand/><ParameterInstanceRefOperand parameterRef="STEPS"/><Operator>*</Operator></MathOperationCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
      </FloatParameterType>
      <RelativeTimeParameterType name="Delay">
        <Encoding scale="0.5" offset="1"><IntegerDataEncoding sizeInBits="8" encoding="unsigned"/></Encoding>
      </RelativeTimeParameterType>
      <BinaryParameterType name="Odd"><BinaryDataEncoding><SizeInBits><FixedValue>12</FixedValue></SizeInBits></BinaryDataEncoding></BinaryParameterType>
      <BinaryParameterType name="Looked">
        <BinaryDataEncoding>
          <SizeInBits>
            <DiscreteLookupList>
              <DiscreteLookup value="8"><Comparison parameterRef="FORM" value="0"/></DiscreteLookup>
              <DiscreteLookup value="16"><Comparison parameterRef="FORM" value="0" comparisonOperator="!="/></DiscreteLookup>
            </DiscreteLookupList>
          </SizeInBits>
        </BinaryDataEncoding>
      </BinaryParameterType>
      <IntegerParameterType name="Crc" signed="false" sizeInBits="32">
        <IntegerDataEncoding sizeInBits="16" encoding="unsigned">
          <ErrorDetectCorrect><CRC width="16"><Polynomial>1021</Polynomial><InitRemainder>FFFF</InitRemainder></CRC></ErrorDetectCorrect>
        </IntegerDataEncoding>
      </IntegerParameterType>
      <IntegerParameterType name="Sum" signed="false" sizeInBits="32">
        <IntegerDataEncoding sizeInBits="8" encoding="unsigned">
          <ErrorDetectCorrect><Checksum name="sum8" bitsFromReference="96"/></ErrorDetectCorrect>
        </IntegerDataEncoding>
      </IntegerParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="DIGITS" parameterTypeRef="Digits"/>
      <Parameter name="PACKED" parameterTypeRef="Packed"/>
      <Parameter name="MIDDLE" parameterTypeRef="Middle"/>
      <Parameter name="REVERSED" parameterTypeRef="Reversed"/>
      <Parameter name="HALF" parameterTypeRef="Half"/>
      <Parameter name="MIL48" parameterTypeRef="Mil48"/>
      <Parameter name="IBM" parameterTypeRef="Ibm"/>
      <Parameter name="DEC" parameterTypeRef="Dec"/>
      <Parameter name="TI" parameterTypeRef="Ti"/>
      <Parameter name="STEPS" parameterTypeRef="Steps"/>
      <Parameter name="PRODUCT" parameterTypeRef="Product"/>
      <Parameter name="DELAY" parameterTypeRef="Delay"/>
      <Parameter name="ODD" parameterTypeRef="Odd"/>
      <Parameter name="NIBBLE" parameterTypeRef="/Common/U4"/>
      <Parameter name="FORM" parameterTypeRef="/Common/U8"/>
      <Parameter name="LOOKED" parameterTypeRef="Looked"/>
      <Parameter name="SPACED" parameterTypeRef="/Common/U8"/>
      <Parameter name="MOVED" parameterTypeRef="/Common/U8"/>
      <Parameter name="BYTE" parameterTypeRef="/Common/U8"/>
      <Parameter name="SHORT" parameterTypeRef="/Common/U8"/>
      <Parameter name="LONG" parameterTypeRef="/Common/U16"/>
      <Parameter name="UNSENT" parameterTypeRef="/Common/U8"/>
      <Parameter name="CRC" parameterTypeRef="Crc"/>
      <Parameter name="SUM" parameterTypeRef="Sum"/>
      <Parameter name="WITH_EXTRAS" parameterTypeRef="/Common/U8" initialValue="0"><ParameterProperties dataSource="constant"/></Parameter>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="Encodings">
        <EntryList>
          <ParameterRefEntry parameterRef="DIGITS"/>
          <ParameterRefEntry parameterRef="PACKED"/>
          <ParameterRefEntry parameterRef="MIDDLE"/>
          <ParameterRefEntry parameterRef="REVERSED"/>
          <ParameterRefEntry parameterRef="HALF"/>
          <ParameterRefEntry parameterRef="MIL48"/>
          <ParameterRefEntry parameterRef="IBM"/>
          <ParameterRefEntry parameterRef="DEC"/>
          <ParameterRefEntry parameterRef="TI"/>
          <ParameterRefEntry parameterRef="STEPS"/>
          <ParameterRefEntry parameterRef="PRODUCT"/>
          <ParameterRefEntry parameterRef="DELAY"/>
          <ParameterRefEntry parameterRef="ODD"/>
          <ParameterRefEntry parameterRef="NIBBLE"/>
          <ParameterRefEntry parameterRef="SUM"/>
        </EntryList>
        <BaseContainer containerRef="/Common/Packet"><RestrictionCriteria><Comparison parameterRef="/Common/ID.APID" value="20"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Checked" abstract="true">
        <EntryList>
          <ParameterRefEntry parameterRef="FORM"/>
          <ParameterRefEntry parameterRef="UNSENT"><IncludeCondition><Comparison parameterRef="WITH_EXTRAS" value="1"/></IncludeCondition></ParameterRefEntry>
          <ParameterRefEntry parameterRef="CRC">
            <LocationInContainerInBits referenceLocation="containerEnd"><FixedValue>0</FixedValue></LocationInContainerInBits>
          </ParameterRefEntry>
        </EntryList>
        <BaseContainer containerRef="/Common/Packet"><RestrictionCriteria><Comparison parameterRef="/Common/ID.APID" value="21"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Layouts">
        <EntryList>
          <ParameterRefEntry parameterRef="SPACED">
            <RepeatEntry><Count><FixedValue>2</FixedValue></Count><Offset><FixedValue>8</FixedValue></Offset></RepeatEntry>
          </ParameterRefEntry>
          <ContainerRefEntry containerRef="Slot"/>
          <ParameterRefEntry parameterRef="LOOKED"/>
          <ParameterRefEntry parameterRef="MOVED">
            <LocationInContainerInBits referenceLocation="previousEntry">
              <DynamicValue><ParameterInstanceRef parameterRef="FORM"/><LinearAdjustment slope="8" intercept="0"/></DynamicValue>
            </LocationInContainerInBits>
          </ParameterRefEntry>
          <ContainerRefEntry containerRef="Body"/>
        </EntryList>
        <BaseContainer containerRef="Checked">
          <RestrictionCriteria><Comparison parameterRef="FORM" value="2" comparisonOperator="&lt;"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Slot">
        <BinaryEncoding><SizeInBits><FixedValue>16</FixedValue></SizeInBits></BinaryEncoding>
        <EntryList><ParameterRefEntry parameterRef="BYTE"/></EntryList>
      </SequenceContainer>
      <SequenceContainer name="Body" abstract="true"><EntryList/></SequenceContainer>
      <SequenceContainer name="ShortBody">
        <EntryList><ParameterRefEntry parameterRef="SHORT"/></EntryList>
        <BaseContainer containerRef="Body"><RestrictionCriteria><Comparison parameterRef="FORM" value="0"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="LongBody">
        <EntryList><ParameterRefEntry parameterRef="LONG"/></EntryList>
        <BaseContainer containerRef="Body"><RestrictionCriteria><Comparison parameterRef="FORM" value="1"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
  <CommandMetaData>
    <ArgumentTypeSet>
      <FloatArgumentType name="Watts" sizeInBits="64">
        <IntegerDataEncoding sizeInBits="8" encoding="unsigned">
          <DefaultCalibrator><PolynomialCalibrator><Term coefficient="0" exponent="0"/><Term coefficient="0.25" exponent="1"/></PolynomialCalibrator></DefaultCalibrator>
        </IntegerDataEncoding>
      </FloatArgumentType>
    </ArgumentTypeSet>
    <MetaCommandSet>
      <MetaCommand name="HEAT">
        <BaseMetaCommand metaCommandRef="/Common/Command">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="apid" argumentValue="100"/>
            <ArgumentAssignment argumentName="opcode" argumentValue="9"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList>
          <Argument name="power" argumentTypeRef="Watts"/>
          <Argument name="again" argumentTypeRef="/Common/A8"/>
          <Argument name="delay" argumentTypeRef="/Common/A8" initialValue="5"/>
        </ArgumentList>
        <CommandContainer name="HEAT">
          <EntryList>
            <ArgumentRefEntry argumentRef="power"/>
            <ArgumentRefEntry argumentRef="again"/>
            <ArgumentRefEntry argumentRef="delay">
              <IncludeCondition><Comparison value="1"><ArgumentInstanceRef argumentRef="again"/></Comparison></IncludeCondition>
            </ArgumentRefEntry>
          </EntryList>
          <BaseContainer containerRef="/Common/Command"/>
        </CommandContainer>
      </MetaCommand>
    </MetaCommandSet>
  </CommandMetaData>
</SpaceSystem>
