MAX_PACKETS: int
HEADER_BYTES: int
LEAST_SIZE: int
GREATEST_SIZE: int
LEAD_BYTES: int

def is_packet(message: bytes) -> bool: ...
def is_text(message: bytes) -> bool: ...

class Joined:
    data: bytes
    needed: int
    def __init__(self, packets: list[bytes]) -> None: ...
    def packet(self, number: int) -> bytes: ...
