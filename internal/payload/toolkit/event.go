package toolkit

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// EventType is what an EVENT DOWNLOAD reports (TS 102 223 clause 8.25).
type EventType byte

// The events that more than their name is known of.
const (
	LocationStatusEvent   EventType = 0x03
	DataAvailableEvent    EventType = 0x09
	ChannelStatusEvent    EventType = 0x0A
	NetworkRejectionEvent EventType = 0x12
)

// Event is an EVENT DOWNLOAD. It points into the envelope, and reading it does not allocate.
type Event struct {
	Type EventType
	Objects
}

// ReadEvent reads the data of an ENVELOPE, if that is an EVENT DOWNLOAD.
func ReadEvent(envelope []byte) (Event, bool) {
	if len(envelope) == 0 || envelope[0] != eventDownload {
		return Event{}, false
	}
	objects := body(envelope)
	event, ok := objects.first(eventListTag)
	return Event{EventType(event), objects}, ok
}

// Service is the state of service in a location status event (TS 102 223 clause 8.27).
type Service byte

// The states of service.
const (
	NormalService Service = iota
	LimitedService
	NoService
)

var serviceNames = map[Service]string{NormalService: "normal service", LimitedService: "limited service", NoService: "no service"}

func (s Service) String() string { return outline.Named(serviceNames, s, "status") }

// Service returns the state that a location status event reports.
func (e Event) Service() (Service, bool) {
	status, ok := e.first(locationStatusTag)
	return Service(status), ok
}

// Network is an MCC and MNC as they are stored.
type Network [3]byte

func (n Network) String() string { return content.PLMN(n[:]) }

// Network returns the network of a location status or network rejection event, if it names one.
func (e Event) Network() (Network, bool) {
	for _, area := range [...]tag{locationTag, routingAreaTag, trackingAreaTag} {
		if value := e.find(area); len(value) >= len(Network{}) && value[0] != 0xFF {
			return Network(value), true
		}
	}
	return Network{}, false
}

// Technology is a radio access technology (TS 102 223 clause 8.61).
type Technology byte

var technologyNames = map[Technology]string{
	0x00: "GSM", 0x01: "TIA/EIA-553", 0x02: "TIA/EIA-136", 0x03: "UTRAN", 0x04: "TETRA", 0x05: "TIA/EIA-95",
	0x06: "cdma2000 1x", 0x07: "cdma2000 HRPD", 0x08: "E-UTRAN", 0x09: "eHRPD", 0x0A: "NG-RAN",
	0x0B: "satellite NG-RAN", 0x0C: "satellite E-UTRAN",
}

func (t Technology) String() string { return outline.Named(technologyNames, t, "technology") }

// Technology returns the access technology that the event names.
func (e Event) Technology() (Technology, bool) {
	technology, ok := e.first(technologyTag)
	return Technology(technology), ok
}

// Procedure is what the network rejected: the update, attach or registration type of TS 31.111.
type Procedure byte

var procedureNames = map[Procedure]string{
	0x00: "location update", 0x01: "periodic location update", 0x02: "IMSI attach",
	0x03: "GPRS attach", 0x04: "combined GPRS attach",
	0x05: "routing area update", 0x06: "combined routing area update",
	0x07: "combined routing area update with IMSI attach", 0x08: "periodic routing area update",
	0x09: "EPS attach", 0x0A: "combined EPS attach",
	0x0B: "tracking area update", 0x0C: "combined tracking area update",
	0x0D: "combined tracking area update with IMSI attach", 0x0E: "periodic tracking area update",
	0x0F: "initial 5G registration", 0x10: "5G mobility registration", 0x11: "periodic 5G registration",
}

func (p Procedure) String() string { return outline.Named(procedureNames, p, "procedure") }

// Procedure returns what a network rejection event says was rejected.
func (e Event) Procedure() (Procedure, bool) {
	procedure, ok := e.first(procedureTag)
	return Procedure(procedure), ok
}

// RejectionCause is a cause of mobility management (TS 24.008, TS 24.301 and TS 24.501).
type RejectionCause byte

var rejectionCauses = map[RejectionCause]string{
	2: "IMSI unknown", 3: "illegal UE", 4: "IMSI unknown in the VLR", 5: "IMEI not accepted", 6: "illegal ME",
	7: "packet services not allowed", 8: "no services allowed", 9: "identity cannot be derived",
	10: "implicitly detached", 11: "PLMN not allowed", 12: "area not allowed", 13: "no roaming in this area",
	14: "no packet services in this PLMN", 15: "no suitable cells in this area", 16: "MSC not reachable for now",
	17: "network failure", 18: "no circuit-switched domain", 19: "ESM failure", 20: "MAC failure",
	21: "synchronisation failure", 22: "congestion", 25: "not authorised for this CSG", 27: "N1 mode not allowed",
	31: "redirected to another core network", 35: "service option not authorised in this PLMN",
	40: "no bearer context active", 42: "severe network failure", 62: "no network slices available",
	73: "serving network not authorised", 78: "PLMN not allowed at this location",
	95: "semantically incorrect message", 96: "invalid mandatory information", 111: "protocol error",
}

// String gives the number, by which engineers know a cause, and its meaning.
func (c RejectionCause) String() string {
	if name, known := rejectionCauses[c]; known {
		return fmt.Sprintf("cause %d (%s)", byte(c), name)
	}
	return fmt.Sprintf("cause %d", byte(c))
}

// Cause returns the cause in a network rejection event.
func (e Event) Cause() (RejectionCause, bool) {
	cause, ok := e.first(rejectionCauseTag)
	return RejectionCause(cause), ok
}
