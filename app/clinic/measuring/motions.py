"""The movements that a patient can be asked for, and the muscles that make them."""

import re
from dataclasses import dataclass, field, replace

from myocue.core.movement import Pose
from myocue.protocols.poses import pose_joints
from myocue.protocols.words import Words


@dataclass(frozen=True)
class Motion:
    """One with no `joints` cannot be drawn moving, and is shown by the place of its `muscle`."""

    key: str
    words: str
    joints: Pose = field(default_factory=dict, compare=False)
    muscle: str = ""

    def said(self, words: Words) -> str:
        if self.key == TIGHTEN.key and self.muscle:
            return words.say("Tighten {muscle}", muscle=self.muscle)
        return words.say(self.words)


@dataclass(frozen=True)
class Muscle:
    name: str
    pattern: str  # matches the other names that people give it
    motion: str


TIGHTEN = Motion("tighten", "Tighten the muscle")
MOTIONS = {
    motion.key: motion
    for motion in (
        Motion("wrist-up", "Lift your wrist", pose_joints("wrist-extension")),
        Motion("wrist-down", "Bend your wrist down", pose_joints("wrist-flexion")),
        Motion("fist", "Make a fist", pose_joints("fist")),
        Motion("open", "Open your hand", pose_joints("open")),
        Motion("pinch", "Pinch your thumb and finger", pose_joints("tip")),
        Motion("palm-up", "Turn your palm up", pose_joints("supination")),
        Motion("palm-down", "Turn your palm down", pose_joints("pronation")),
        Motion("elbow-bend", "Bend your elbow", {"elbow_flexion": 100.0}),
        Motion("elbow-straighten", "Straighten your elbow", {"elbow_flexion": -90.0}),
        Motion("arm-forwards", "Raise your arm forwards", pose_joints("shoulder-flexion-90")),
        Motion("arm-sideways", "Raise your arm sideways", pose_joints("shoulder-abduction-90")),
        Motion("arm-backwards", "Move your arm backwards", pose_joints("shoulder-hyperextension-30")),
        Motion("arm-across", "Press your arm inwards", muscle="Pectoralis major"),
        Motion("arm-outwards", "Turn your arm outwards", muscle="Infraspinatus"),
        Motion("shrug", "Shrug your shoulder", muscle="Upper trapezius"),
        Motion("blade-back", "Draw your shoulder blade back", muscle="Middle trapezius"),
        Motion("blade-down", "Draw your shoulder blade down", muscle="Lower trapezius"),
        Motion("knee-straighten", "Straighten your knee", {"knee_flexion": -86.0}),
        Motion("knee-bend", "Bend your knee", {"knee_flexion": 90.0}),
        Motion("leg-raise", "Lift your straight leg", {"hip_flexion": 35.0}),
        Motion("foot-up", "Lift your foot", {"ankle_dorsiflexion": 35.0}),
        Motion("foot-down", "Point your foot", {"ankle_dorsiflexion": -45.0}),
        TIGHTEN,
    )
}
FOREARM = tuple(MOTIONS[key] for key in ("fist", "wrist-down", "wrist-up"))

# The first that fits a name is the one meant.
MUSCLES = (
    Muscle("Wrist extensors", r"(wrist|forearm) ext|ext.*carpi|\bec(r[lb]?|u)\b", "wrist-up"),
    Muscle("Wrist flexors", r"(wrist|forearm) flex|flex.*carpi|palmaris|\bfc[ru]\b", "wrist-down"),
    Muscle("Finger extensors", r"finger ext|ext.*digitorum(?! (longus|brevis))|\bedc?\b", "open"),
    Muscle("Finger flexors", r"finger flex|flex.*digitorum(?! (longus|brevis))|\bfd[sp]\b", "fist"),
    Muscle("Flexor pollicis longus", r"flex.*poll|\bthenar|opponens", "pinch"),
    Muscle("Pronator teres", "pronator", "palm-down"),
    Muscle("Supinator", "supinator", "palm-up"),
    Muscle("Brachioradialis", "brachiorad", "elbow-bend"),
    Muscle("Biceps", "biceps(?! fem)", "elbow-bend"),
    Muscle("Triceps", "triceps(?! sur)", "elbow-straighten"),
    Muscle("Front deltoid", "(ant|front).*delt|delt.*(ant|front)", "arm-forwards"),
    Muscle("Rear deltoid", "(post|rear).*delt|delt.*(post|rear)", "arm-backwards"),
    Muscle("Middle deltoid", "delt", "arm-sideways"),
    Muscle("Pectoralis major", "pectoral", "arm-across"),
    Muscle("Serratus anterior", "serratus", "arm-forwards"),
    Muscle("Lower trapezius", "(low|asc|inf).*trap|trap.*(low|asc|inf)", "blade-down"),
    Muscle("Middle trapezius", "(mid|trans).*trap|trap.*(mid|trans)", "blade-back"),
    Muscle("Upper trapezius", "trapezius", "shrug"),
    Muscle("Infraspinatus", "infraspinatus", "arm-outwards"),
    Muscle("Latissimus dorsi", "latissimus", "arm-backwards"),
    Muscle("Vastus medialis", r"vastus med|\bvmo\b", "knee-straighten"),
    Muscle("Vastus lateralis", "vastus lat", "knee-straighten"),
    Muscle("Quadriceps", r"quadriceps|\bquads?\b|vastus|rectus fem", "knee-straighten"),
    Muscle("Hamstrings", "hamstring|biceps fem|semitend|semimem", "knee-bend"),
    Muscle("Tibialis anterior", "tibialis ant", "foot-up"),
    Muscle("Calf", "calf|gastrocn|soleus|triceps sur", "foot-down"),
)


def known_muscle(name: str) -> Muscle | None:
    words = re.sub(r"[\W_]+", " ", name[:200].casefold())
    return next((muscle for muscle in MUSCLES if re.search(muscle.pattern, words)), None)


def motion_of(name: str) -> Motion:
    """The movement that works a muscle. A name with a digit is an electrode's, and no patient reads it."""
    if muscle := known_muscle(name):
        return MOTIONS[muscle.motion]
    if not name or re.search(r"\d", name):
        return TIGHTEN
    return replace(TIGHTEN, words=f"Tighten {name}", muscle=name)
