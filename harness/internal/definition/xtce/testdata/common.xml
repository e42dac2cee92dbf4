<?xml version="1.0" encoding="UTF-8"?>
<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="Common" shortDescription="The headers and plain types of the test spacecraft">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="U1" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="1" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U2" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="2" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U3" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="3" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U4" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="4" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U8" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="8" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U11" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="11" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U12" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="12" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U14" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="14" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U16" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="16" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="I16" signed="true" sizeInBits="32"><IntegerDataEncoding sizeInBits="16" encoding="twosComplement"/></IntegerParameterType>
      <AggregateParameterType name="PacketID">
        <MemberList>
          <Member name="VERSION" typeRef="U3"/>
          <Member name="TYPE" typeRef="U1"/>
          <Member name="SECONDARY" typeRef="U1"/>
          <Member name="APID" typeRef="U11"/>
        </MemberList>
      </AggregateParameterType>
      <AbsoluteTimeParameterType name="Seconds">
        <Encoding><IntegerDataEncoding sizeInBits="32" encoding="unsigned"/></Encoding>
        <ReferenceTime><Epoch>2020-01-01T00:00:00Z</Epoch></ReferenceTime>
      </AbsoluteTimeParameterType>
      <AbsoluteTimeParameterType name="Milliseconds">
        <Encoding scale="0.001"><IntegerDataEncoding sizeInBits="16" encoding="unsigned"/></Encoding>
        <ReferenceTime><OffsetFrom parameterRef="SECONDS"/></ReferenceTime>
      </AbsoluteTimeParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="ID" parameterTypeRef="PacketID"/>
      <Parameter name="FLAGS" parameterTypeRef="U2"/>
      <Parameter name="COUNT" parameterTypeRef="U14"/>
      <Parameter name="LENGTH" parameterTypeRef="U16"/>
      <Parameter name="SECONDS" parameterTypeRef="Seconds"/>
      <Parameter name="MILLISECONDS" parameterTypeRef="Milliseconds"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="Packet" abstract="true">
        <EntryList>
          <ParameterRefEntry parameterRef="ID"/>
          <ParameterRefEntry parameterRef="FLAGS"/>
          <ParameterRefEntry parameterRef="COUNT"/>
          <ParameterRefEntry parameterRef="LENGTH"/>
          <ContainerRefEntry containerRef="Time"/>
        </EntryList>
      </SequenceContainer>
      <SequenceContainer name="Time">
        <EntryList><ParameterRefEntry parameterRef="SECONDS"/><ParameterRefEntry parameterRef="MILLISECONDS"/></EntryList>
      </SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
  <CommandMetaData>
    <ArgumentTypeSet>
      <IntegerArgumentType name="A8" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="8" encoding="unsigned"/></IntegerArgumentType>
      <IntegerArgumentType name="A11" signed="false" sizeInBits="32"><IntegerDataEncoding sizeInBits="11" encoding="unsigned"/></IntegerArgumentType>
    </ArgumentTypeSet>
    <MetaCommandSet>
      <MetaCommand name="Command" abstract="true">
        <ArgumentList><Argument name="apid" argumentTypeRef="A11"/><Argument name="opcode" argumentTypeRef="A8"/></ArgumentList>
        <CommandContainer name="Command">
          <EntryList>
            <FixedValueEntry name="version_type_flag" binaryValue="03" sizeInBits="5"/>
            <ArgumentRefEntry argumentRef="apid"/>
            <FixedValueEntry name="flags" binaryValue="03" sizeInBits="2"/>
            <FixedValueEntry name="count" binaryValue="0000" sizeInBits="14"/>
            <FixedValueEntry name="length" binaryValue="0000" sizeInBits="16"/>
            <ArgumentRefEntry argumentRef="opcode"/>
            <FixedValueEntry name="checksum" binaryValue="00" sizeInBits="8"/>
          </EntryList>
        </CommandContainer>
      </MetaCommand>
    </MetaCommandSet>
  </CommandMetaData>
</SpaceSystem>
