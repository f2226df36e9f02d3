package testcard

import (
	"slices"

	"github.com/tracecheck/tracecheck/internal/aka"
)

// The functions here build commands for the basic channel.

// on moves a command to a logical channel.
func (a APDU) on(channel int) APDU {
	if channel < basicChannels {
		a.CLA |= byte(channel)
	} else {
		a.CLA |= 0x40 | byte(channel-basicChannels)
	}
	return a
}

func (a APDU) withClass(cla byte) APDU {
	a.CLA = cla
	return a
}

func (a APDU) withP1(p1 byte) APDU {
	a.P1 = p1
	return a
}

func (a APDU) withP2(p2 byte) APDU {
	a.P2 = p2
	return a
}

func (a APDU) withLe(le int) APDU {
	a.Le = le
	return a
}

// quietly makes a SELECT ask for no response data.
func (a APDU) quietly() APDU { return a.withP2(a.P2 | returnNothing).withLe(0) }

// bySFI makes a command name its file by a short identifier.
func (a APDU) bySFI(sfi byte) APDU {
	switch {
	case sfi == noSFI:
		return a
	case a.INS == insReadBinary, a.INS == insUpdateBinary, a.INS == insIncrease:
		return a.withP1(sfiInP1 | sfi)
	case a.INS == insRetrieveData, a.INS == insSetData:
		return a.withP2(a.P2 | sfi)
	}
	return a.withP2(a.P2 | sfi<<3)
}

// bytes codes the command as a whole APDU.
func (a APDU) bytes() []byte {
	b := []byte{a.CLA, a.INS, a.P1, a.P2}
	if len(a.Data) > 0 {
		b = append(b, lengthValue(a.Data)...)
	}
	if a.Le > 0 {
		b = append(b, byte(a.Le))
	}
	return b
}

func pathBytes(path []fileID) (b []byte) {
	for _, id := range path {
		b = append(b, twoBytes(id)...)
	}
	return b
}

func selectBy(p1 byte, path ...fileID) APDU {
	return APDU{INS: insSelect, P1: p1, P2: returnFCP, Data: pathBytes(path), Le: all}
}

func selectID(id fileID) APDU { return selectBy(byID, id) }

func selectPath(path ...fileID) APDU { return selectBy(byPathFromMF, path...) }

func selectName(aid []byte) APDU {
	return APDU{INS: insSelect, P1: byName, P2: returnFCP, Data: aid, Le: all}
}

func terminateSession(aid []byte) APDU { return selectName(aid).withP2(terminate).quietly() }

func status(p2 byte) APDU {
	return APDU{CLA: 0x80, INS: insStatus, P2: p2, Le: either(p2 == returnNothing, 0, all)}
}

func readBinary(offset, le int) APDU {
	return APDU{INS: insReadBinary, P1: byte(offset >> 8), P2: byte(offset), Le: le}
}

func updateBinary(offset int, data []byte) APDU {
	return APDU{INS: insUpdateBinary, P1: byte(offset >> 8), P2: byte(offset), Data: data}
}

// place names a record: P1 and the mode.
type place struct {
	number byte
	mode   recordMode
}

var (
	currentRecord  = place{0, absolute}
	nextRecord     = place{0, next}
	previousRecord = place{0, previous}
)

func record(n int) place { return place{byte(n), absolute} }

func readRecord(at place, le int) APDU {
	return APDU{INS: insReadRecord, P1: at.number, P2: byte(at.mode), Le: le}
}

func updateRecord(at place, data []byte) APDU {
	return APDU{INS: insUpdateRecord, P1: at.number, P2: byte(at.mode), Data: data}
}

func simpleSearch(mode recordMode, from byte, pattern []byte) APDU {
	return APDU{INS: insSearchRecord, P1: from, P2: byte(mode), Data: pattern, Le: all}
}

func searchAtOffset(mode recordMode, from, offset byte, pattern []byte) APDU {
	return simpleSearch(enhanced, from, slices.Concat([]byte{byte(mode), offset}, pattern))
}

func searchAfterValue(mode recordMode, from, value byte, pattern []byte) APDU {
	return searchAtOffset(mode|afterValue, from, value, pattern)
}

func increase(addend []byte) APDU { return APDU{CLA: 0x80, INS: insIncrease, Data: addend, Le: all} }

func retrieveData(p2 byte, tag ...byte) APDU {
	return APDU{CLA: 0x80, INS: insRetrieveData, P2: p2, Data: tag, Le: all}
}

func setData(p2 byte, data []byte) APDU { return APDU{CLA: 0x80, INS: insSetData, P2: p2, Data: data} }

// pinCommand presents codes; with none it asks for the counter.
func pinCommand(ins byte, key keyReference, codes ...string) APDU {
	a := APDU{INS: ins, P2: byte(key)}
	for _, code := range codes {
		a.Data = append(a.Data, pinBlock(code)...)
	}
	return a
}

func verify(code ...string) APDU { return pinCommand(insVerifyPIN, keyPIN, code...) }

func change(old, fresh string) APDU { return pinCommand(insChangePIN, keyPIN, old, fresh) }

func disable(code string) APDU { return pinCommand(insDisablePIN, keyPIN, code) }

func enable(code string) APDU { return pinCommand(insEnablePIN, keyPIN, code) }

func unblock(codes ...string) APDU { return pinCommand(insUnblockPIN, keyPIN, codes...) }

func deactivate(p1 byte, path ...fileID) APDU {
	return APDU{INS: insDeactivateFile, P1: p1, Data: pathBytes(path)}
}

func activate(p1 byte, path ...fileID) APDU {
	return APDU{INS: insActivateFile, P1: p1, Data: pathBytes(path)}
}

func openChannel() APDU { return APDU{INS: insManageChannel, P1: openChannelP1, Le: 1} }

func closeChannel(n int) APDU { return APDU{INS: insManageChannel, P1: closeChannelP1, P2: byte(n)} }

func getResponse(le int) APDU { return APDU{INS: insGetResponse, Le: le} }

func getIdentity() APDU { return APDU{CLA: 0x80, INS: insGetIdentity, P2: suciContext, Le: all} }

func authenticate(context byte, fields ...[]byte) APDU {
	return APDU{INS: insAuthenticate, P2: context, Data: lengthValue(fields...), Le: all}
}

func withData(ins byte, data []byte) APDU { return APDU{CLA: 0x80, INS: ins, Data: data} }

// network plays the authentication centre.
type network struct {
	card *Card
	sqn  uint64
}

// challenge makes a fresh and genuine challenge.
func (n *network) challenge(random []byte) APDU {
	n.sqn += sqnIndexes + 1
	return n.signed(random, n.sqn, aka.AMF{0x80, 0x00})
}

// staleChallenge makes a genuine challenge that calls for resynchronisation.
func (n *network) staleChallenge(random []byte) APDU {
	return n.signed(random, 0, either(n.card.subscriber.ChecksFreshness(), aka.AMF{}, resyncAMF))
}

func (n *network) forgedChallenge(random []byte) APDU {
	a := n.challenge(random)
	a.Data[len(a.Data)-1] ^= 0x55
	return a
}

func (n *network) signed(random []byte, sqn uint64, amf aka.AMF) APDU {
	return authenticate(umtsContext, random, n.card.subscriber.AUTN(aka.RAND(random), encodeSQN(sqn), amf, n.card.sizes()))
}
