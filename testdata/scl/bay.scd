<?xml version="1.0" encoding="UTF-8"?>
<SCL xmlns="http://www.iec.ch/61850/2003/SCL" xmlns:ext="urn:example" version="2007" revision="B">
  <Header id="bay"/>
  <Substation name="S1" desc="ПС Восточная">
    <VoltageLevel name="E" nomFreq="50">
      <Voltage unit="V" multiplier="k">220</Voltage>
      <Bay name="Q1" desc="ВЛ Западная">
        <ConductingEquipment name="TA1" type="CTR">
          <SubEquipment name="L1" phase="A"><LNode iedName="MU1" ldInst="MU" lnClass="TCTR" lnInst="3"/></SubEquipment>
          <SubEquipment name="L2" phase="B"><LNode iedName="MU1" ldInst="MU" lnClass="TCTR" lnInst="1"/></SubEquipment>
          <SubEquipment name="L3" phase="C"><LNode iedName="MU1" ldInst="MU" lnClass="TCTR" lnInst="2"/></SubEquipment>
        </ConductingEquipment>
      </Bay>
    </VoltageLevel>
  </Substation>
  <Communication>
    <SubNetwork name="process">
      <ConnectedAP iedName="MU1" apName="P1">
        <SMV ldInst="MU" cbName="MSVCB01">
          <Address>
            <P type="MAC-Address">01-0C-CD-04-00-1A</P>
            <P type="APPID">401A</P>
            <P type="VLAN-ID">010</P>
          </Address>
        </SMV>
        <GSE ldInst="MU" cbName="events">
          <Address>
            <P type="MAC-Address">01-0C-CD-01-00-02</P>
            <P type="APPID">0010</P>
          </Address>
        </GSE>
      </ConnectedAP>
    </SubNetwork>
  </Communication>
  <IED name="MU1" ext:name="other">
    <AccessPoint name="P1">
      <Server>
        <LDevice inst="MU" ldName="West">
          <LN0 lnClass="LLN0" inst="" lnType="zero">
            <DataSet name="samples">
              <FCDA ldInst="MU" lnClass="TCTR" lnInst="1" doName="AmpSv" fc="MX"/>
              <FCDA ldInst="MU" lnClass="TCTR" lnInst="2" doName="AmpSv" fc="MX"/>
              <FCDA ldInst="MU" lnClass="TCTR" lnInst="3" doName="AmpSv" fc="MX"/>
              <FCDA ldInst="MU" lnClass="TVTR" lnInst="1" doName="VolSv" fc="MX"/>
              <FCDA ldInst="MU" lnClass="TVTR" lnInst="2" doName="VolSv" fc="MX"/>
              <FCDA ldInst="MU" lnClass="TVTR" lnInst="3" doName="VolSv" fc="MX"/>
              <FCDA ldInst="MU" lnClass="TVTR" lnInst="4" doName="VolSv" fc="MX"/>
            </DataSet>
            <DataSet name="events">
              <FCDA ldInst="MU" lnClass="PDIS" lnInst="1" doName="Op" fc="ST"/>
              <FCDA ldInst="MU" lnClass="XCBR" lnInst="1" doName="Pos" daName="q" fc="ST"/>
              <FCDA ldInst="MU" lnClass="XCBR" lnInst="1" doName="Pos" daName="stVal" fc="ST"/>
              <FCDA ldInst="MU" lnClass="XCBR" lnInst="1" doName="OpCnt" daName="stVal" fc="ST"/>
            </DataSet>
            <GSEControl name="events" datSet="events" confRev="3" appID="events"/>
            <SampledValueControl name="MSVCB01" datSet="samples" confRev="2" smvID="0101" smpRate="96" nofASDU="2"/>
          </LN0>
          <LN lnClass="TCTR" inst="1" lnType="ct"/>
          <LN lnClass="TCTR" inst="2" lnType="ct"/>
          <LN lnClass="TCTR" inst="3" lnType="ct">
            <DOI name="AmpSv"><SDI name="sVC"><DAI name="scaleFactor"><Val>0.005</Val></DAI></SDI></DOI>
          </LN>
          <LN lnClass="TVTR" inst="1" lnType="vt" desc="ТН фаза А"/>
          <LN lnClass="TVTR" inst="2" lnType="vt" desc="ТН фаза С"/>
          <LN lnClass="TVTR" inst="3" lnType="vt" desc="ТН фаза В"/>
          <LN lnClass="TVTR" inst="4" lnType="vt" desc="ШОН"/>
          <LN lnClass="PDIS" inst="1" lnType="distance" desc="ДЗ 1 ст."><DOI name="Op" desc="Срабатывание"/></LN>
          <LN lnClass="XCBR" inst="1" lnType="breaker" desc="Выключатель"/>
        </LDevice>
      </Server>
    </AccessPoint>
  </IED>
  <DataTypeTemplates>
    <LNodeType id="zero" lnClass="LLN0"/>
    <LNodeType id="ct" lnClass="TCTR"><DO name="AmpSv" type="sample"/></LNodeType>
    <LNodeType id="vt" lnClass="TVTR"><DO name="VolSv" type="sample"/></LNodeType>
    <LNodeType id="distance" lnClass="PDIS"><DO name="Op" type="activation"/></LNodeType>
    <LNodeType id="breaker" lnClass="XCBR"><DO name="Pos" type="position"/><DO name="OpCnt" type="count"/></LNodeType>
    <DOType id="sample" cdc="SAV">
      <DA name="instMag" bType="Struct" type="analogue" fc="MX"/>
      <DA name="q" bType="Quality" fc="MX"/>
      <DA name="sVC" bType="Struct" type="scaled" fc="CF"/>
    </DOType>
    <DOType id="activation" cdc="ACT">
      <DA name="general" bType="BOOLEAN" fc="ST"/>
      <DA name="d" bType="VisString255" fc="DC"/>
      <DA name="phsA" bType="BOOLEAN" fc="ST"/>
      <DA name="q" bType="Quality" fc="ST"/>
      <DA name="t" bType="Timestamp" fc="ST"/>
    </DOType>
    <DOType id="position" cdc="DPC"><DA name="stVal" bType="Dbpos" fc="ST"/><DA name="q" bType="Quality" fc="ST"/></DOType>
    <DOType id="count" cdc="INS"><DA name="stVal" bType="INT32" fc="ST"/></DOType>
    <DAType id="analogue"><BDA name="i" bType="INT32"/></DAType>
    <DAType id="scaled"><BDA name="scaleFactor" bType="FLOAT32"><Val>0.02</Val></BDA></DAType>
  </DataTypeTemplates>
</SCL>
