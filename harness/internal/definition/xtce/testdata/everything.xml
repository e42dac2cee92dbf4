<?xml version="1.0" encoding="UTF-8"?>
<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="Everything" shortDescription="Every feature that Yamcs supports too">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="I5" signed="true" sizeInBits="32"><IntegerDataEncoding sizeInBits="5" encoding="twosComplement"/></IntegerParameterType>
      <IntegerParameterType name="Ones" signed="true" sizeInBits="32"><IntegerDataEncoding sizeInBits="11" encoding="onesComplement"/></IntegerParameterType>
      <IntegerParameterType name="Magnitude" signed="true" sizeInBits="32"><IntegerDataEncoding sizeInBits="16" encoding="signMagnitude"/></IntegerParameterType>
      <IntegerParameterType name="U64" signed="false" sizeInBits="64"><IntegerDataEncoding sizeInBits="64" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="I64" signed="true" sizeInBits="64"><IntegerDataEncoding sizeInBits="64" encoding="twosComplement"/></IntegerParameterType>
      <IntegerParameterType name="Little" signed="true" sizeInBits="32">
        <IntegerDataEncoding sizeInBits="24" encoding="twosComplement" byteOrder="leastSignificantByteFirst"/>
      </IntegerParameterType>
      <IntegerParameterType name="Low3" signed="false" sizeInBits="32">
        <IntegerDataEncoding sizeInBits="3" encoding="unsigned" byteOrder="leastSignificantByteFirst"/>
      </IntegerParameterType>
      <IntegerParameterType name="High13" signed="false" sizeInBits="32">
        <IntegerDataEncoding sizeInBits="13" encoding="unsigned" byteOrder="leastSignificantByteFirst"/>
      </IntegerParameterType>
      <FloatParameterType name="F32" sizeInBits="64"><FloatDataEncoding sizeInBits="32" encoding="IEEE754_1985"/></FloatParameterType>
      <FloatParameterType name="F64" sizeInBits="64">
        <FloatDataEncoding sizeInBits="64" encoding="IEEE754_1985" byteOrder="leastSignificantByteFirst"/>
      </FloatParameterType>
      <FloatParameterType name="Mil" sizeInBits="64"><FloatDataEncoding sizeInBits="32" encoding="MILSTD_1750A"/></FloatParameterType>
      <EnumeratedParameterType name="Mode" initialValue="ON">
        <IntegerDataEncoding sizeInBits="6" encoding="unsigned"/>
        <EnumerationList><Enumeration label="OFF" value="0"/><Enumeration label="ON" value="1"/><Enumeration label="FAILED" value="8" maxValue="15"/></EnumerationList>
        <DefaultAlarm><EnumerationAlarmList><EnumerationAlarm alarmLevel="critical" enumerationLabel="FAILED"/></EnumerationAlarmList></DefaultAlarm>
      </EnumeratedParameterType>
      <BooleanParameterType name="Flag"><IntegerDataEncoding sizeInBits="1" encoding="unsigned"/></BooleanParameterType>
      <BooleanParameterType name="Door" zeroStringValue="SHUT" oneStringValue="OPEN"><IntegerDataEncoding sizeInBits="1" encoding="unsigned"/></BooleanParameterType>
      <FloatParameterType name="Volts" sizeInBits="64">
        <UnitSet><Unit>V</Unit></UnitSet>
        <IntegerDataEncoding sizeInBits="8" encoding="unsigned">
          <DefaultCalibrator>
            <PolynomialCalibrator><Term coefficient="1" exponent="0"/><Term coefficient="0.5" exponent="1"/><Term coefficient="0.25" exponent="2"/></PolynomialCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
        <ValidRange minInclusive="1" maxExclusive="1000"/>
        <DefaultAlarm>
          <StaticAlarmRanges><WarningRange minInclusive="2" maxInclusive="30"/><CriticalRange minInclusive="1.5" maxInclusive="100"/></StaticAlarmRanges>
        </DefaultAlarm>
        <ContextAlarmList>
          <ContextAlarm>
            <StaticAlarmRanges><SevereRange minInclusive="0" maxInclusive="5"/></StaticAlarmRanges>
            <ContextMatch><Comparison parameterRef="MODE" value="OFF"/></ContextMatch>
          </ContextAlarm>
        </ContextAlarmList>
      </FloatParameterType>
      <FloatParameterType name="BusVolts" baseType="Volts" sizeInBits="64"/>
      <FloatParameterType name="Curve" sizeInBits="64">
        <IntegerDataEncoding sizeInBits="8" encoding="unsigned">
          <DefaultCalibrator>
            <SplineCalibrator><SplinePoint raw="0" calibrated="-40"/><SplinePoint raw="100" calibrated="10"/><SplinePoint raw="255" calibrated="41"/></SplineCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
      </FloatParameterType>
      <FloatParameterType name="Formula" sizeInBits="64">
        <IntegerDataEncoding sizeInBits="8" encoding="unsigned">
          <DefaultCalibrator>
            <MathOperationCalibrator>
              <ValueOperand>100</ValueOperand>
              <ThisParameterOperand/>
              <ValueOperand>2</ValueOperand>
              <Operator>^</Operator>
              <Operator>-</Operator>
            </MathOperationCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
      </FloatParameterType>
      <FloatParameterType name="Ranged" sizeInBits="64">
        <IntegerDataEncoding sizeInBits="8" encoding="unsigned">
          <DefaultCalibrator><PolynomialCalibrator><Term coefficient="0" exponent="0"/><Term coefficient="2" exponent="1"/></PolynomialCalibrator></DefaultCalibrator>
          <ContextCalibratorList>
            <ContextCalibrator>
              <ContextMatch><Comparison parameterRef="MODE" value="ON"/></ContextMatch>
              <Calibrator><PolynomialCalibrator><Term coefficient="0" exponent="0"/><Term coefficient="10" exponent="1"/></PolynomialCalibrator></Calibrator>
            </ContextCalibrator>
          </ContextCalibratorList>
        </IntegerDataEncoding>
      </FloatParameterType>
      <StringParameterType name="Padded">
        <StringDataEncoding encoding="UTF-8"><SizeInBits><Fixed><FixedValue>48</FixedValue></Fixed><TerminationChar>00</TerminationChar></SizeInBits></StringDataEncoding>
      </StringParameterType>
      <StringParameterType name="Wide">
        <StringDataEncoding encoding="UTF-16BE"><SizeInBits><Fixed><FixedValue>32</FixedValue></Fixed></SizeInBits></StringDataEncoding>
      </StringParameterType>
      <StringParameterType name="Counted">
        <StringDataEncoding encoding="UTF-8">
          <Variable maxSizeInBits="128"><DynamicValue><ParameterInstanceRef parameterRef="_yamcs_ignore"/></DynamicValue><LeadingSize sizeInBitsOfSizeTag="8"/></Variable>
        </StringDataEncoding>
      </StringParameterType>
      <StringParameterType name="Ended">
        <StringDataEncoding encoding="UTF-8">
          <Variable maxSizeInBits="128"><DynamicValue><ParameterInstanceRef parameterRef="_yamcs_ignore"/></DynamicValue><TerminationChar>3B</TerminationChar></Variable>
        </StringDataEncoding>
      </StringParameterType>
      <StringParameterType name="Sized">
        <StringDataEncoding encoding="UTF-8">
          <Variable maxSizeInBits="4096"><DynamicValue><ParameterInstanceRef parameterRef="N"/><LinearAdjustment slope="8" intercept="8"/></DynamicValue></Variable>
        </StringDataEncoding>
      </StringParameterType>
      <BinaryParameterType name="Key"><BinaryDataEncoding><SizeInBits><FixedValue>24</FixedValue></SizeInBits></BinaryDataEncoding></BinaryParameterType>
      <BinaryParameterType name="Blob">
        <BinaryDataEncoding>
          <SizeInBits><DynamicValue><ParameterInstanceRef parameterRef="N"/><LinearAdjustment slope="16" intercept="0"/></DynamicValue></SizeInBits>
        </BinaryDataEncoding>
      </BinaryParameterType>
      <ArrayParameterType name="Grid" arrayTypeRef="/Common/U12">
        <DimensionList>
          <Dimension><StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>1</FixedValue></EndingIndex></Dimension>
          <Dimension><StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>1</FixedValue></EndingIndex></Dimension>
        </DimensionList>
      </ArrayParameterType>
      <ArrayParameterType name="Samples" arrayTypeRef="/Common/I16">
        <DimensionList>
          <Dimension>
            <StartingIndex><FixedValue>0</FixedValue></StartingIndex>
            <EndingIndex><DynamicValue><ParameterInstanceRef parameterRef="N"/><LinearAdjustment slope="1" intercept="-1"/></DynamicValue></EndingIndex>
          </Dimension>
        </DimensionList>
      </ArrayParameterType>
      <AggregateParameterType name="Point">
        <MemberList><Member name="X" typeRef="/Common/U8"/><Member name="Y" typeRef="/Common/I16"/></MemberList>
      </AggregateParameterType>
      <ArrayParameterType name="Track" arrayTypeRef="Point">
        <DimensionList>
          <Dimension><StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>1</FixedValue></EndingIndex></Dimension>
        </DimensionList>
      </ArrayParameterType>
      <AggregateParameterType name="Pose"><MemberList><Member name="AT" typeRef="Point"/><Member name="SPIN" typeRef="/Common/U8"/></MemberList></AggregateParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="SMALL" parameterTypeRef="I5"/>
      <Parameter name="ONES" parameterTypeRef="Ones"/>
      <Parameter name="MAGNITUDE" parameterTypeRef="Magnitude"/>
      <Parameter name="HUGE" parameterTypeRef="U64"/>
      <Parameter name="DEEP" parameterTypeRef="I64"/>
      <Parameter name="LITTLE" parameterTypeRef="Little"/>
      <Parameter name="LOW" parameterTypeRef="Low3"/>
      <Parameter name="HIGH" parameterTypeRef="High13"/>
      <Parameter name="SINGLE" parameterTypeRef="F32"/>
      <Parameter name="DOUBLE" parameterTypeRef="F64"/>
      <Parameter name="MIL" parameterTypeRef="Mil"/>
      <Parameter name="MODE" parameterTypeRef="Mode"/>
      <Parameter name="FLAG" parameterTypeRef="Flag"/>
      <Parameter name="DOOR" parameterTypeRef="Door"/>
      <Parameter name="VOLTS" parameterTypeRef="Volts"/>
      <Parameter name="BUS" parameterTypeRef="BusVolts"/>
      <Parameter name="CURVE" parameterTypeRef="Curve"/>
      <Parameter name="FORMULA" parameterTypeRef="Formula"/>
      <Parameter name="RANGED" parameterTypeRef="Ranged"/>
      <Parameter name="PADDED" parameterTypeRef="Padded"/>
      <Parameter name="WIDE" parameterTypeRef="Wide"/>
      <Parameter name="COUNTED" parameterTypeRef="Counted"/>
      <Parameter name="ENDED" parameterTypeRef="Ended"/>
      <Parameter name="SIZED" parameterTypeRef="Sized"/>
      <Parameter name="KEY" parameterTypeRef="Key"/>
      <Parameter name="BLOB" parameterTypeRef="Blob"/>
      <Parameter name="N" parameterTypeRef="/Common/U8"/>
      <Parameter name="GRID" parameterTypeRef="Grid"/>
      <Parameter name="SAMPLES" parameterTypeRef="Samples"/>
      <Parameter name="TRACK" parameterTypeRef="Track"/>
      <Parameter name="POSE" parameterTypeRef="Pose"/>
      <Parameter name="KIND" parameterTypeRef="/Common/U8"/>
      <Parameter name="WORD" parameterTypeRef="/Common/U16"/>
      <Parameter name="NIBBLE" parameterTypeRef="/Common/U4"/>
      <Parameter name="EXTRA" parameterTypeRef="/Common/U8"/>
      <Parameter name="EITHER" parameterTypeRef="/Common/U8"/>
      <Parameter name="EQUAL" parameterTypeRef="/Common/U8"/>
      <Parameter name="PAIR" parameterTypeRef="/Common/U8"/>
      <Parameter name="CELL" parameterTypeRef="/Common/U8"/>
      <Parameter name="LAST" parameterTypeRef="/Common/U8"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="Numbers">
        <DefaultRateInStream minimumValue="0.5"/>
        <EntryList>
          <ParameterRefEntry parameterRef="SMALL"/>
          <ParameterRefEntry parameterRef="ONES"/>
          <ParameterRefEntry parameterRef="MAGNITUDE"/>
          <ParameterRefEntry parameterRef="HUGE"/>
          <ParameterRefEntry parameterRef="DEEP"/>
          <ParameterRefEntry parameterRef="LITTLE"/>
          <ParameterRefEntry parameterRef="LOW"/>
          <ParameterRefEntry parameterRef="HIGH"/>
          <ParameterRefEntry parameterRef="SINGLE"/>
          <ParameterRefEntry parameterRef="DOUBLE"/>
          <ParameterRefEntry parameterRef="MIL"/>
        </EntryList>
        <BaseContainer containerRef="/Common/Packet"><RestrictionCriteria><Comparison parameterRef="/Common/ID/APID" value="1"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Meanings">
        <EntryList>
          <ParameterRefEntry parameterRef="MODE"/>
          <ParameterRefEntry parameterRef="FLAG"/>
          <ParameterRefEntry parameterRef="DOOR"/>
          <ParameterRefEntry parameterRef="VOLTS"/>
          <ParameterRefEntry parameterRef="BUS"/>
          <ParameterRefEntry parameterRef="CURVE"/>
          <ParameterRefEntry parameterRef="FORMULA"/>
          <ParameterRefEntry parameterRef="RANGED"/>
        </EntryList>
        <BaseContainer containerRef="/Common/Packet"><RestrictionCriteria><Comparison parameterRef="/Common/ID/APID" value="2"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Texts">
        <EntryList>
          <ParameterRefEntry parameterRef="PADDED"/>
          <ParameterRefEntry parameterRef="WIDE"/>
          <ParameterRefEntry parameterRef="COUNTED"/>
          <ParameterRefEntry parameterRef="ENDED"/>
          <ParameterRefEntry parameterRef="N"/>
          <ParameterRefEntry parameterRef="SIZED"/>
          <ParameterRefEntry parameterRef="KEY"/>
          <ParameterRefEntry parameterRef="BLOB"/>
        </EntryList>
        <BaseContainer containerRef="/Common/Packet"><RestrictionCriteria><Comparison parameterRef="/Common/ID/APID" value="3"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Shapes">
        <EntryList>
          <ParameterRefEntry parameterRef="GRID"/>
          <ParameterRefEntry parameterRef="N"/>
          <ParameterRefEntry parameterRef="SAMPLES"/>
          <ParameterRefEntry parameterRef="TRACK"/>
          <ParameterRefEntry parameterRef="POSE"/>
          <ParameterRefEntry parameterRef="PAIR"><RepeatEntry><Count><FixedValue>2</FixedValue></Count></RepeatEntry></ParameterRefEntry>
          <ContainerRefEntry containerRef="Row">
            <RepeatEntry><Count><DynamicValue><ParameterInstanceRef parameterRef="N"/></DynamicValue></Count></RepeatEntry>
          </ContainerRefEntry>
          <ParameterRefEntry parameterRef="LAST"/>
        </EntryList>
        <BaseContainer containerRef="/Common/Packet"><RestrictionCriteria><Comparison parameterRef="/Common/ID/APID" value="4"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Row">
        <EntryList>
          <ParameterRefEntry parameterRef="CELL"/>
          <ParameterRefEntry parameterRef="WORD">
            <LocationInContainerInBits referenceLocation="containerStart"><FixedValue>16</FixedValue></LocationInContainerInBits>
          </ParameterRefEntry>
        </EntryList>
      </SequenceContainer>
      <SequenceContainer name="Report" abstract="true">
        <EntryList><ParameterRefEntry parameterRef="KIND"/></EntryList>
        <BaseContainer containerRef="/Common/Packet"><RestrictionCriteria><Comparison parameterRef="/Common/ID/APID" value="5"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Places">
        <EntryList>
          <ParameterRefEntry parameterRef="WORD">
            <LocationInContainerInBits referenceLocation="previousEntry"><FixedValue>8</FixedValue></LocationInContainerInBits>
          </ParameterRefEntry>
          <ParameterRefEntry parameterRef="NIBBLE">
            <LocationInContainerInBits referenceLocation="previousEntry"><FixedValue>-4</FixedValue></LocationInContainerInBits>
          </ParameterRefEntry>
          <ParameterRefEntry parameterRef="LAST">
            <LocationInContainerInBits referenceLocation="containerStart"><FixedValue>144</FixedValue></LocationInContainerInBits>
          </ParameterRefEntry>
        </EntryList>
        <BaseContainer containerRef="Report">
          <RestrictionCriteria><Comparison parameterRef="KIND" value="10" comparisonOperator="&lt;"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Choices">
        <EntryList>
          <ParameterRefEntry parameterRef="N"/>
          <ParameterRefEntry parameterRef="EXTRA">
            <IncludeCondition><Comparison parameterRef="N" value="1" comparisonOperator="&gt;"/></IncludeCondition>
          </ParameterRefEntry>
          <ParameterRefEntry parameterRef="EITHER">
            <IncludeCondition>
              <BooleanExpression>
                <ORedConditions>
                  <Condition><ParameterInstanceRef parameterRef="N"/><ComparisonOperator>==</ComparisonOperator><Value>0</Value></Condition>
                  <ANDedConditions>
                    <Condition><ParameterInstanceRef parameterRef="N"/><ComparisonOperator>&gt;=</ComparisonOperator><Value>2</Value></Condition>
                    <Condition><ParameterInstanceRef parameterRef="KIND"/><ComparisonOperator>!=</ComparisonOperator><Value>11</Value></Condition>
                  </ANDedConditions>
                </ORedConditions>
              </BooleanExpression>
            </IncludeCondition>
          </ParameterRefEntry>
          <ParameterRefEntry parameterRef="EQUAL">
            <IncludeCondition>
              <BooleanExpression>
                <Condition><ParameterInstanceRef parameterRef="N"/><ComparisonOperator>&lt;</ComparisonOperator><ParameterInstanceRef parameterRef="KIND"/></Condition>
              </BooleanExpression>
            </IncludeCondition>
          </ParameterRefEntry>
          <ContainerRefEntry containerRef="Row"><IncludeCondition><Comparison parameterRef="KIND" value="11"/></IncludeCondition></ContainerRefEntry>
          <ParameterRefEntry parameterRef="LAST"/>
        </EntryList>
        <BaseContainer containerRef="Report">
          <RestrictionCriteria>
            <ComparisonList>
              <Comparison parameterRef="KIND" value="10" comparisonOperator="&gt;="/>
              <Comparison parameterRef="KIND" value="12" comparisonOperator="&lt;="/>
            </ComparisonList>
          </RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Names">
        <EntryList>
          <ParameterRefEntry parameterRef="Left/TEMP"/>
          <ParameterRefEntry parameterRef="Right/TEMP"/>
          <ParameterRefEntry parameterRef="LAST"/>
          <ParameterRefEntry parameterRef="LAST"/>
        </EntryList>
        <BaseContainer containerRef="/Common/Packet"><RestrictionCriteria><Comparison parameterRef="/Common/ID/APID" value="6"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
  <CommandMetaData>
    <ArgumentTypeSet>
      <IntegerArgumentType name="Level" signed="true" sizeInBits="32" initialValue="-3">
        <IntegerDataEncoding sizeInBits="12" encoding="twosComplement"/>
        <ValidRangeSet><ValidRange minInclusive="-100" maxInclusive="100"/></ValidRangeSet>
      </IntegerArgumentType>
      <EnumeratedArgumentType name="Switch">
        <IntegerDataEncoding sizeInBits="4" encoding="unsigned"/>
        <EnumerationList><Enumeration label="OFF" value="0"/><Enumeration label="ON" value="9"/></EnumerationList>
      </EnumeratedArgumentType>
      <FloatArgumentType name="Gain" sizeInBits="64"><IntegerDataEncoding sizeInBits="16" encoding="unsigned" byteOrder="leastSignificantByteFirst"/></FloatArgumentType>
      <FloatArgumentType name="Angle" sizeInBits="64"><FloatDataEncoding sizeInBits="32" encoding="IEEE754_1985"/></FloatArgumentType>
      <BooleanArgumentType name="Armed" zeroStringValue="SAFE" oneStringValue="ARMED"><IntegerDataEncoding sizeInBits="8" encoding="unsigned"/></BooleanArgumentType>
      <IntegerArgumentType name="Address" signed="false" sizeInBits="64"><IntegerDataEncoding sizeInBits="64" encoding="unsigned"/></IntegerArgumentType>
      <StringArgumentType name="Label">
        <StringDataEncoding encoding="UTF-8"><SizeInBits><Fixed><FixedValue>32</FixedValue></Fixed></SizeInBits></StringDataEncoding>
      </StringArgumentType>
      <StringArgumentType name="Path">
        <StringDataEncoding encoding="UTF-8">
          <Variable maxSizeInBits="128">
            <DynamicValue><ParameterInstanceRef parameterRef="_yamcs_ignore"/></DynamicValue>
            <LeadingSize sizeInBitsOfSizeTag="16"/>
          </Variable>
        </StringDataEncoding>
      </StringArgumentType>
      <BinaryArgumentType name="Data">
        <BinaryDataEncoding>
          <SizeInBits><DynamicValue><ArgumentInstanceRef argumentRef="size"/><LinearAdjustment slope="8" intercept="0"/></DynamicValue></SizeInBits>
        </BinaryDataEncoding>
      </BinaryArgumentType>
      <ArrayArgumentType name="Table" arrayTypeRef="/Common/A8">
        <DimensionList>
          <Dimension><StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>2</FixedValue></EndingIndex></Dimension>
        </DimensionList>
      </ArrayArgumentType>
      <AggregateArgumentType name="Target"><MemberList><Member name="x" typeRef="/Common/A8"/><Member name="angle" typeRef="Angle"/></MemberList></AggregateArgumentType>
    </ArgumentTypeSet>
    <MetaCommandSet>
      <MetaCommand name="SET">
        <BaseMetaCommand metaCommandRef="/Common/Command">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="apid" argumentValue="100"/>
            <ArgumentAssignment argumentName="opcode" argumentValue="1"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList><Argument name="level" argumentTypeRef="Level"/><Argument name="state" argumentTypeRef="Switch"/></ArgumentList>
        <CommandContainer name="SET">
          <EntryList><ArgumentRefEntry argumentRef="level"/><ArgumentRefEntry argumentRef="state"/></EntryList>
          <BaseContainer containerRef="/Common/Command"/>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="SET_ON">
        <BaseMetaCommand metaCommandRef="SET">
          <ArgumentAssignmentList><ArgumentAssignment argumentName="state" argumentValue="ON"/></ArgumentAssignmentList>
        </BaseMetaCommand>
        <CommandContainer name="SET_ON"><EntryList/><BaseContainer containerRef="SET"/></CommandContainer>
      </MetaCommand>
      <MetaCommand name="POINT">
        <BaseMetaCommand metaCommandRef="/Common/Command">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="apid" argumentValue="100"/>
            <ArgumentAssignment argumentName="opcode" argumentValue="2"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList>
          <Argument name="gain" argumentTypeRef="Gain" initialValue="258"/>
          <Argument name="armed" argumentTypeRef="Armed"/>
          <Argument name="target" argumentTypeRef="Target"/>
        </ArgumentList>
        <CommandContainer name="POINT">
          <EntryList>
            <ArgumentRefEntry argumentRef="gain"/>
            <ArgumentRefEntry argumentRef="armed"/>
            <ArgumentRefEntry argumentRef="target">
              <LocationInContainerInBits referenceLocation="previousEntry"><FixedValue>8</FixedValue></LocationInContainerInBits>
            </ArgumentRefEntry>
          </EntryList>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="LOAD">
        <BaseMetaCommand metaCommandRef="/Common/Command">
          <ArgumentAssignmentList>
            <ArgumentAssignment argumentName="apid" argumentValue="0x65"/>
            <ArgumentAssignment argumentName="opcode" argumentValue="3"/>
          </ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList>
          <Argument name="address" argumentTypeRef="Address"/>
          <Argument name="label" argumentTypeRef="Label" initialValue="boot"/>
          <Argument name="path" argumentTypeRef="Path"/>
          <Argument name="table" argumentTypeRef="Table"/>
          <Argument name="size" argumentTypeRef="/Common/A8"/>
          <Argument name="data" argumentTypeRef="Data"/>
        </ArgumentList>
        <CommandContainer name="LOAD">
          <EntryList>
            <FixedValueEntry name="magic" binaryValue="0102030405060708090A" sizeInBits="80"/>
            <ArgumentRefEntry argumentRef="address"/>
            <ArgumentRefEntry argumentRef="label"/>
            <ArgumentRefEntry argumentRef="path"/>
            <ArgumentRefEntry argumentRef="table"/>
            <ArgumentRefEntry argumentRef="size"/>
            <ArgumentRefEntry argumentRef="data"/>
          </EntryList>
          <BaseContainer containerRef="/Common/Command"/>
        </CommandContainer>
      </MetaCommand>
    </MetaCommandSet>
  </CommandMetaData>
  <SpaceSystem name="Left"><TelemetryMetaData><ParameterSet><Parameter name="TEMP" parameterTypeRef="/Common/U8"/></ParameterSet></TelemetryMetaData></SpaceSystem>
  <SpaceSystem name="Right"><TelemetryMetaData><ParameterSet><Parameter name="TEMP" parameterTypeRef="/Common/U8"/></ParameterSet></TelemetryMetaData></SpaceSystem>
</SpaceSystem>
